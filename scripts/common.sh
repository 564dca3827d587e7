# shellcheck shell=bash
# Sourced by the other scripts: moves to the top of the tree, and installs what they need.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# The processors that this process may use, within any quota that a container sets.
cores() {
    local count quota period
    count=$(nproc)
    if read -r quota period 2>/dev/null </sys/fs/cgroup/cpu.max && [[ $quota != max ]]; then
        quota=$(((quota + period - 1) / period))
        count=$((quota < count ? quota : count))
    fi
    echo "$count"
}

# Installs those of the given Debian packages that are missing.
need_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so install the equivalents of these yourself: $*" >&2
        return
    fi
    local package missing=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
            missing+=("$package")
    done
    ((${#missing[@]} > 0)) || return 0
    echo "Installing ${missing[*]}" >&2
    as_root apt-get -qq update
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get -qq install --no-install-recommends "${missing[@]}" >/dev/null
}

# Makes .venv if there is none, and passes the arguments to its pip install.
need_python() {
    if [[ ! -x .venv/bin/pip ]]; then
        need_packages python3 python3-venv
        python3 -m venv .venv
    fi
    .venv/bin/pip install --quiet --disable-pip-version-check "$@"
}

# Lets .venv import the package from the tree, where it uses build/cvarisk. pip would build another.
link_package() {
    local site
    site=$(.venv/bin/python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
    [[ ! -d $site/cvarisk ]] || .venv/bin/pip uninstall --quiet --yes cvarisk
    echo "$PWD/scripts" >"$site/cvarisk.pth"
}

# configure FOLDER [MESON OPTION]...
configure() {
    local folder=$1
    shift
    need_packages gcc libc6-dev meson ninja-build pkgconf openmpi-bin libopenmpi-dev libhdf5-dev \
        librandom123-dev zlib1g-dev libyaml-dev libcsv-dev libcmocka-dev
    if [[ ! -f $folder/build.ninja ]]; then
        meson setup "$folder" -Dtests=enabled "$@"
    elif (($# > 0)); then
        meson configure "$folder" "$@"
    fi
}
