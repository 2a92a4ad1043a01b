# shellcheck shell=bash
# Sourced by the other scripts: installs what they need on Debian or Ubuntu.

apt_lock=$(realpath "${BASH_SOURCE[0]}")

# need_packages NAME...: installs those of the Debian packages that are missing.
need_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "not a Debian system; assuming that the equivalents of these are installed: $*" >&2
        return
    fi
    local name missing=() as_root=()
    for name in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$name" 2>/dev/null) == installed ]] || missing+=("$name")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    # Stages that run side by side take turns.
    flock "$apt_lock" "${as_root[@]}" apt-get update -qq
    flock "$apt_lock" "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}"
}

# need_venv DIR PIP-ARGUMENT...: makes a Python environment in DIR and installs into it.
need_venv() {
    local directory=$1
    shift
    python3 -c 'import ensurepip, venv' 2>/dev/null || need_packages python3 python3-venv
    [[ -x $directory/bin/pip ]] || python3 -m venv "$directory"
    "$directory/bin/pip" install --quiet --disable-pip-version-check "$@"
}

# need_unpacked DIR NAME: unpacks a Debian package into DIR, where installing it would displace another.
need_unpacked() {
    [[ ! -d $1 ]] || return 0
    local folder=$1.partial
    # Lists of its own, since the system's may be absent or stale, and only root can renew them.
    local apt=(-qq -o "Dir::State::Lists=$folder/lists" -o "Dir::Cache=$folder" -o APT::Sandbox::User="$(id -un)")
    rm -rf "$folder" && mkdir -p "$folder/lists/partial"
    (cd "$folder" && apt-get "${apt[@]}" update && apt-get "${apt[@]}" download "$2" && dpkg -x ./*.deb files)
    mv "$folder/files" "$1" && rm -r "$folder"
}

# unpack_debian_rust DIR LIBRARY: Debian's compiler, with the standard library for the Debian architecture
# LIBRARY, or with its `source`. It conflicts with rustup, so it is only unpacked, and its package lists
# are kept apart from the system's.
unpack_debian_rust() {
    local folder=$1 library package more=(rust-web-src)
    local apt=(-qq -o "Dir::State::Lists=$folder/lists" -o "Dir::Cache=$folder/cache"
        -o APT::Architectures::=amd64 -o APT::Architectures::=arm64 -o APT::Sandbox::User="$(id -un)")
    mkdir -p "$folder"/{lists/partial,cache,packages}
    apt-get "${apt[@]}" update
    library=$(apt-cache "${apt[@]:1}" depends libstd-rust-web-dev | grep -o 'libstd-rust-web-[0-9.]\+')
    # shellcheck disable=SC2046  # one word for each package
    need_packages $(apt-cache "${apt[@]:1}" depends "$library" | awk '/Depends: lib/ { print $2 }')
    [[ $2 == source ]] || more=({libstd-rust-web-dev,"$library"}:"$2")
    (cd "$folder/packages" && apt-get "${apt[@]}" download rustc-web libstd-rust-web-dev "$library" "${more[@]}")
    for package in "$folder"/packages/*.deb; do
        dpkg -x "$package" "$folder"
    done
    rm -r "$folder"/{lists,cache,packages}
    touch "$folder/complete"
}

# need_rust_target TARGET LIBRARY: adds a target to rustup. Where that fails, it has cargo use Debian's
# compiler instead, with a LIBRARY as above.
need_rust_target() {
    local folder=$PWD/target/debian-rust-$2
    if [[ ! -e $folder/complete ]]; then
        ! timeout 120 rustup target add "$1" || return 0
        unpack_debian_rust "$folder" "$2"
    fi
    export RUSTC=$folder/usr/bin/rustc LD_LIBRARY_PATH=$folder/usr/lib/x86_64-linux-gnu
    [[ $2 != source ]] || export RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_unwind
}
