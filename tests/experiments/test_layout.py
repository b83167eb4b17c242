from collections import Counter

from command_line import ROOT


def test_no_two_modules_have_the_same_name():
    sources = (ROOT / "experiments").rglob("*.py")
    modules = [path for path in sources if "examples" not in path.relative_to(ROOT).parts]
    names = Counter(path.parent.name if path.stem == "__init__" else path.stem for path in modules)
    assert [name for name, uses in names.items() if uses > 1] == []
