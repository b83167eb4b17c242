"""Figures from elsewhere. docs/explanations/iran-case.md gives each source in full."""

# The capital's latitude and longitude (GeoNames, CC BY 4.0), and the population (Statistical
# Centre of Iran, 2016 census).
PROVINCES = {
    "Alborz": (35.833, 50.992, 2_712_400),
    "Ardabil": (38.250, 48.293, 1_270_420),
    "Bushehr": (28.969, 50.837, 1_163_400),
    "Chaharmahal and Bakhtiari": (32.326, 50.857, 947_763),
    "East Azerbaijan": (38.080, 46.292, 3_909_652),
    "Fars": (29.610, 52.531, 4_851_274),
    "Gilan": (37.276, 49.589, 2_530_696),
    "Golestan": (36.843, 54.444, 1_868_819),
    "Hamadan": (34.799, 48.515, 1_738_234),
    "Hormozgan": (27.186, 56.281, 1_776_415),
    "Ilam": (33.637, 46.423, 580_158),
    "Isfahan": (32.652, 51.675, 5_120_850),
    "Kerman": (30.283, 57.079, 3_164_718),
    "Kermanshah": (34.314, 47.065, 1_952_434),
    "Khuzestan": (31.319, 48.684, 4_710_509),
    "Kohgiluyeh and Boyer-Ahmad": (30.668, 51.588, 713_052),
    "Kurdistan": (35.315, 46.999, 1_603_011),
    "Lorestan": (33.488, 48.356, 1_760_649),
    "Markazi": (34.095, 49.698, 1_429_475),
    "Mazandaran": (36.563, 53.060, 3_283_582),
    "North Khorasan": (37.475, 57.329, 863_092),
    "Qazvin": (36.269, 50.004, 1_273_761),
    "Qom": (34.640, 50.876, 1_292_283),
    "Razavi Khorasan": (36.298, 59.606, 6_434_501),
    "Semnan": (35.577, 53.392, 702_360),
    "Sistan and Baluchestan": (29.496, 60.863, 2_775_014),
    "South Khorasan": (32.866, 59.221, 768_898),
    "Tehran": (35.694, 51.422, 13_267_637),
    "West Azerbaijan": (37.553, 45.076, 3_265_219),
    "Yazd": (31.897, 54.367, 1_138_533),
    "Zanjan": (36.676, 48.496, 1_057_461),
}

# GeoNames, CC BY 4.0.
CITIES = {
    "Moscow": (55.752, 37.618),
    "St Petersburg": (59.939, 30.314),
    "Kazan": (55.789, 49.122),
    "Beijing": (39.907, 116.397),
    "Shanghai": (31.222, 121.458),
    "Guangzhou": (23.117, 113.250),
    "Mumbai": (19.073, 72.883),
    "Delhi": (28.652, 77.231),
    "Pune": (18.520, 73.855),
    "Tehran": (35.694, 51.422),
    "Karaj": (35.833, 50.992),
    "Tabriz": (38.080, 46.292),
    "Arak": (34.095, 49.698),
    "Shiraz": (29.610, 52.531),
    "Isfahan": (32.652, 51.675),
    "Ahvaz": (31.319, 48.684),
    "Mashhad": (36.298, 59.606),
    "Kermanshah": (34.314, 47.065),
    "Bandar Abbas": (27.186, 56.281),
}

# To Bandar Abbas, computed with searoute 1.6.0.
SEA_KM = {"St Petersburg": 13_801, "Shanghai": 10_442, "Guangzhou": 9_080, "Mumbai": 2_033}

# US dollars a dose. The imports are from Iran's customs; Barekat's rests on one unconfirmed claim.
PRICE = {"Sputnik V": 10.0, "Sinopharm": 9.2, "AstraZeneca": 4.0, "COVIran Barekat": 8.3}

# Grams a dose as shipped, from press reports of consignments.
GRAMS = {"Sputnik V": 18.9, "Sinopharm": 16.9, "AstraZeneca": 2.7}

# The rest is from Gilani and Sahebi (2022), section 5.
DOSES_PER_PACKAGE = {"Sputnik V": 8_000, "Sinopharm": 9_000, "AstraZeneca": 10_000}
FOREIGN_PLANTS = {"Sputnik V": "Moscow", "Sinopharm": "Beijing", "AstraZeneca": "Pune"}
DOMESTIC_PLANTS = {"Razi Institute": "Karaj", "Pasteur Institute": "Tehran"}
PACKAGING = {
    "Sputnik V": ["Moscow", "St Petersburg", "Kazan"],
    "Sinopharm": ["Beijing", "Shanghai", "Guangzhou"],
    "AstraZeneca": ["Mumbai", "Delhi"],
}
CENTRES = [
    "Tehran",
    "Tabriz",
    "Arak",
    "Shiraz",
    "Isfahan",
    "Ahvaz",
    "Mashhad",
    "Kermanshah",
    "Bandar Abbas",
]

# The busiest month of each source in its Tables 4 and 5, summed over the distribution centres.
PEAK_FLOW = {
    "Sputnik V": 4_675_704,
    "Sinopharm": 2_602_400,
    "AstraZeneca": 10_051_800,
    "Razi Institute": 4_143_422,
    "Pasteur Institute": 6_815_479,
}
