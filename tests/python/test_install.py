import shutil
import subprocess
import sys
import tomllib

import harness

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir"]


def assert_installs(source, folder):
    target = folder / "site"
    subprocess.run([*PIP, "install", *OFFLINE, "--target", target, source], check=True)
    code = "import cvarisk, sys; print(cvarisk.__file__, cvarisk.load(sys.argv[1]).status)"
    printed = subprocess.check_output(
        [sys.executable, "-c", code, harness.DATA / "format-1.0.h5"], cwd=target, text=True
    )
    assert printed == f"{target}/cvarisk/__init__.py converged\n"
    assert (target / "cvarisk" / "py.typed").exists()


def test_a_wheel_installs(tmp_path):
    subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, harness.ROOT], check=True)
    (wheel,) = tmp_path.glob("cvarisk-*-py3-none-any.whl")
    assert_installs(wheel, tmp_path)


def test_a_git_url_installs(tmp_path):
    # A repository of its own, to test the working tree and not the last commit.
    repository = tmp_path / "repository"
    shutil.copytree(harness.ROOT / "scripts", repository / "scripts")
    for name in ("pyproject.toml", ".gitignore"):
        shutil.copy(harness.ROOT / name, repository)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org", "-C", repository]
    for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Add all"]):
        subprocess.run([*git, *command], check=True, capture_output=True)
    assert_installs(f"git+{repository.as_uri()}", tmp_path)


def test_the_package_has_the_version_of_the_program():
    project = tomllib.loads((harness.ROOT / "pyproject.toml").read_text())["project"]
    assert project["version"] in harness.cvarisk("--version").stdout.split()
