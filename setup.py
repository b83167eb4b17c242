"""Lists the packages. setuptools cannot discover them under the names that pyproject.toml maps."""

from pathlib import Path

from setuptools import setup

ROOT = Path(__file__).parent
FOLDERS = ("framework", "plugins", "conf", "experiments")


def packages() -> list[str]:
    """Every folder under the four counts, so that no table, config or template is left out."""
    paths = [path for top in FOLDERS for path in (ROOT / top, *(ROOT / top).rglob("*"))]
    parts = [path.relative_to(ROOT).parts for path in paths if path.is_dir()]
    return sorted(
        ".".join(("hedgerow", *names))
        for names in parts
        if not any("." in name or name == "__pycache__" for name in names)
    )


setup(packages=packages(), package_data={"": ["*"]})
