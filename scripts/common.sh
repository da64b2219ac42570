# Shared by the scripts: where things are built, and how what they need is installed.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cache=${XDG_CACHE_HOME:-$HOME/.cache}/timberline
# Outside the checkout, so that Bevy is built once however often the project is cloned.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$cache/target}
export TIMBERLINE_TOOLS=${TIMBERLINE_TOOLS:-$cache/tools}
timberline=$CARGO_TARGET_DIR/release/timberline
cross_folder=$CARGO_TARGET_DIR-cross
windows_target=x86_64-pc-windows-gnu
timberline_exe=$cross_folder/$windows_target/release/timberline.exe

# What the program loads at run time.
runtime_packages=(libvulkan1 mesa-vulkan-drivers libx11-6 libx11-xcb1 libxcursor1 libxi6 libxrandr2 libxkbcommon-x11-0
    libwayland-client0)

# Installs those of the named Debian packages that are missing.
need_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This system has no apt. Make sure that it has the equivalents of: $*" >&2
        return
    fi
    local missing=() package sudo=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) == *installed* &&
            $(dpkg-query -W -f '${db:Status-Status}' "$package") != not-installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || sudo=(sudo)
    echo "Installing with ${sudo[*]:+sudo }apt-get: ${missing[*]}" >&2
    "${sudo[@]}" apt-get update -qq
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# Installs Python packages into an environment of the given name, under the tools folder.
need_python() {
    local place=$TIMBERLINE_TOOLS/$1
    shift
    [[ $(cat "$place/.installed" 2>/dev/null) == "$*" ]] && return
    python3 -c 'import ensurepip' 2>/dev/null || need_packages python3 python3-venv
    echo "Installing with pip into $place: $*" >&2
    python3 -m venv "$place"
    "$place/bin/pip" install --quiet --disable-pip-version-check "$@"
    echo "$*" >"$place/.installed"
}

# Blender's Python package is a large download, and needs exactly Python 3.11.
can_have_blender() { [[ $(python3 -c 'import sys; print(sys.version_info[:2])') == "(3, 11)" ]]; }

need_blender() {
    can_have_blender || { echo "Blender's Python package needs python3 to be version 3.11." >&2; exit 1; }
    need_packages libgl1 libopengl0 libsm6 libxext6 libxt6 libxfixes3 libxrender1 libxxf86vm1 libxi6 libxkbcommon0
    need_python blender bpy==5.0.1
}

build() {
    command -v cargo >/dev/null || { echo "Timberline needs Rust 1.95 or later: see https://rustup.rs" >&2; exit 1; }
    command -v cc >/dev/null || need_packages gcc libc6-dev
    need_packages "${runtime_packages[@]}"
    [[ -x $timberline ]] || echo "Building Timberline. The first build takes about 20 minutes on two cores." >&2
    # With an example among its targets, Cargo turns on the same features of each dependency as it does for the tests.
    # So the program and the tests share one build of Bevy.
    cargo build --release --locked --manifest-path "$root/Cargo.toml" --bin timberline --example settings "$@"
}

# Runs a cargo command for another system: cross_cargo TARGET COMMAND [ARGUMENTS].
cross_cargo() {
    local target=$1 command=$2 cargo=(cargo) flags=()
    shift 2
    if [[ ! -d $(rustc --print target-libdir --target "$target") ]] && ! rustup target add "$target" 2>/dev/null; then
        # Debian's Rust comes with the source of the standard library, which it can build for any target.
        need_packages rustc-web cargo-web rust-web-src
        cargo=(env RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 /usr/bin/cargo)
        flags=(-Zbuild-std=std,panic_unwind)
    fi
    (cd "$root" && CARGO_TARGET_DIR=$cross_folder "${cargo[@]}" "$command" --release --locked "${flags[@]}" --target "$target" "$@")
}

# As cross_cargo, for Windows.
windows_cargo() {
    need_packages gcc-mingw-w64-x86-64-win32
    CARGO_TARGET_X86_64_PC_WINDOWS_GNU_LINKER=x86_64-w64-mingw32-gcc cross_cargo $windows_target "$@"
}
