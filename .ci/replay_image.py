"""Run the Dockerfile's own RUN, ENV, USER, CMD and HEALTHCHECK lines, with its folders moved under a temporary one.

The server gets the image's environment alone, so it finds no compiler, and it listens on loopback only.
"""

import io
import json
import os
import re
import secrets
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pypdf
import requests
import yaml

CHECKOUT = Path(__file__).resolve().parent.parent
IS_ROOT = os.geteuid() == 0
NAMES = ["新型ポンプ", "مضخة", "पंप", "펌프", "ปั๊ม", "משאבה"]


def instructions(root):
    text = re.sub(r"\\\n\s*", "", (CHECKOUT / "Dockerfile").read_text())
    text = re.sub(r"(?<=[ =])/(?=(opt/failfit|data|src|tmp)\b)", f"{root}/", text)
    return [line.split(maxsplit=1) for line in text.splitlines() if line and not line.startswith("#")]


def base_python(version, root):
    """The image's version of Python if there is one here, where the image's user can run it."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    for python in [*pyenv.glob(f"versions/{version}.*/bin/python"), shutil.which(f"python{version}"), sys.executable]:
        asked = python and subprocess.run(
            [python, "-c", "import ensurepip, sys; print(sys.base_prefix, '%d.%d' % sys.version_info[:2], sep='\\n')"],
            capture_output=True,
            text=True,
        )
        if asked and not asked.returncode:
            break
    prefix, found = asked.stdout.splitlines()
    print(f"The image has Python {version}; replaying with {found}.")
    if prefix == "/usr":  # whose bin has compilers too
        (root / "python" / "bin").mkdir(parents=True)
    else:
        shutil.copytree(
            prefix, root / "python", ignore=shutil.ignore_patterns("site-packages", "test", "*.a", "python")
        )
    (root / "python" / "bin" / "python").symlink_to(f"/usr/bin/python{found}" if prefix == "/usr" else f"python{found}")
    return {"PATH": f"{root}/python/bin", "LD_LIBRARY_PATH": f"{root}/python/lib"}


def copy_context(target):
    for name in re.findall(r"^!(.+)", (CHECKOUT / ".dockerignore").read_text(), re.MULTILINE):
        if (CHECKOUT / name).is_dir():
            shutil.copytree(CHECKOUT / name, target / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(CHECKOUT / name, target)


def unpack_fonts(command, root):
    """Unpack the packages that a step installs, without changing this machine, and hide its own fonts."""
    packages = re.search(r"apt-get install (.*?) &&", command)[1].split()
    folder = root / "fonts"
    (folder / "lists" / "partial").mkdir(parents=True)
    apt = ["apt-get", "-qq", f"-oDir::State::Lists={folder}/lists", f"-oDir::Cache={folder}"]
    for step in (["update"], ["download", *(word for word in packages if not word.startswith("-"))]):
        done = subprocess.run([*apt, *step], cwd=folder, capture_output=True, text=True)
        assert not done.returncode, done.stderr
    for package in folder.glob("*.deb"):
        subprocess.run(["dpkg-deb", "--extract", package, folder], check=True)
    (folder / "fonts.conf").write_text(f"<fontconfig><dir>{folder}/usr/share/fonts</dir></fontconfig>")
    return {"FONTCONFIG_FILE": f"{folder}/fonts.conf"}


def build(root):
    """The environment of the image, and its last instruction of each kind."""
    steps = instructions(root)
    environment = base_python(re.match(r"python:([\d.]+)", steps[0][1])[1], root)
    building = os.environ | environment | {"PATH": f"{environment['PATH']}:{os.defpath}"}  # pip keeps its settings
    for folder in ("src", "tmp"):
        (root / folder).mkdir()
    (root / "tmp").chmod(0o1777)
    copy_context(root / "src")
    for word, rest in steps:
        if word == "RUN" and rest.startswith("apt-get"):
            environment |= unpack_fonts(rest, root)
        elif word == "RUN":
            command = rest if IS_ROOT else re.sub(r"--(owner|group) \d+", "", rest)
            done = subprocess.run(command, shell=True, cwd=root / "src", env=building, capture_output=True, text=True)
            assert not done.returncode, f"{command}\n{done.stdout[-3000:]}\n{done.stderr[-3000:]}"
        elif word == "ENV":
            environment |= dict(pair.split("=", 1) for pair in shlex.split(rest.replace("$PATH", environment["PATH"])))
    shutil.rmtree(root / "src")
    return environment, dict(steps)


def use(url, token):
    """A report that samples, so that a worker runs too; what needs files of the package; and the fonts."""
    session = requests.Session()
    session.trust_env = False
    assert session.get(f"{url}/api/v1/logs").status_code == 401
    session.headers["Authorization"] = f"Bearer {token}"
    body = {"rows": [{"interval": gap} for gap in (3, 30, 113, 81, 215)], "model": "goel-okumoto", "method": "bayes"}
    place = url + session.post(f"{url}/api/v1/reports", json=body).headers["Location"]
    deadline = time.monotonic() + 600
    while not (job := session.get(place).json())["finished_at"] and time.monotonic() < deadline:
        time.sleep(1)
    assert job["status"] == "done", job
    report = f"/reports/{job['report']}"
    for path in ("/", "/docs", "/assets/vega.js", "/static/site.css", report, f"/api/v1{report}/download?format=pdf"):
        session.get(url + path).raise_for_status()
    body = {"rows": [{"group": name, "trials": 60, "failures": 5} for name in NAMES]}
    session.post(f"{url}/api/v1/report?format=png", json=body).raise_for_status()
    pdf = pypdf.PdfReader(io.BytesIO(session.post(f"{url}/api/v1/report?format=pdf", json=body).content))
    text = " ".join(pdf.pages[0].extract_text().split())
    assert NAMES[0] in text, text
    assert "show as boxes" not in text, text


def start(root, environment, image):
    user, group = map(int, image["USER"].split(":"))
    assert user, "the image would run as root"
    how = {"cwd": root} | ({"user": user, "group": group, "extra_groups": []} if IS_ROOT else {})
    environment |= {"FAILFIT_HOST": "127.0.0.1", "FAILFIT_PORT": "0", "FAILFIT_TOKEN": secrets.token_hex(16)}
    subprocess.run(["python", "-c", "import psycopg"], env=environment, check=True, **how)
    with (root / "log").open("w") as log:
        server = subprocess.Popen(json.loads(image["CMD"]), env=environment, stdout=subprocess.PIPE, stderr=log, **how)
    try:
        url = server.stdout.readline().decode().split()[-1]
        check = json.loads(image["HEALTHCHECK"].partition("CMD")[2])
        subprocess.run(check, env=environment | {"FAILFIT_PORT": url.rpartition(":")[2]}, check=True, **how)
        use(url, environment["FAILFIT_TOKEN"])
        assert (Path(image["VOLUME"]) / "failfit.sqlite").exists()
        server.terminate()
        assert server.wait(60) == 0
    except BaseException:
        server.kill()
        print((root / "log").read_text()[-5000:], file=sys.stderr)
        raise


def main():
    service = yaml.safe_load((CHECKOUT / "compose.yaml").read_text())["services"]["failfit"]
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        root.chmod(0o755)
        environment, image = build(root)
        assert (
            [port.rpartition(":")[2] for port in service["ports"]] == [environment["FAILFIT_PORT"]] == [image["EXPOSE"]]
        )
        start(root, environment, image)
        size = sum(file.lstat().st_size for file in (root / "opt").rglob("*"))
    print(f"The image's steps work: {size / 1e6:,.0f} MB installed.")


if __name__ == "__main__":
    main()
