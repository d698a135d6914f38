# shellcheck shell=bash
# What the scripts share: installing packages and building. They set `root` and source this file.
: "${root:?}"

program=$root/artifacts/app/Micropolar.Cli

# require PACKAGE=TEST...: installs the Debian packages whose test fails.
require() {
    local pair missing=() elevate=()
    for pair in "$@"; do
        eval "${pair#*=}" >/dev/null 2>&1 || missing+=("${pair%%=*}")
    done
    ((${#missing[@]})) || return 0
    if ((EUID != 0)); then elevate=(sudo); fi
    if ! command -v apt-get >/dev/null || { ((EUID != 0)) && ! command -v sudo >/dev/null; }; then
        echo "Install these, or what your system calls them, and run this again: ${missing[*]}" >&2
        exit 2
    fi
    echo "Installing from Debian: ${missing[*]}" >&2
    quietly "${elevate[@]}" apt-get -o DPkg::Lock::Timeout=300 update
    quietly "${elevate[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=300 install -y --no-install-recommends "${missing[@]}"
}

# Shows a command's output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1 </dev/null) && return
    printf '%s\nThis failed: %s\n' "$output" "$*" >&2
    exit 2
}

install_dependencies() {
    if ! dotnet --list-sdks 2>/dev/null | grep -q '^[1-9][0-9]\.'; then
        echo "Install the .NET 10 SDK (https://dotnet.microsoft.com/download), put dotnet on the PATH, and run this again." >&2
        exit 2
    fi
    # Without OpenBLAS, Debian's PETSc gets the slow reference BLAS.
    require 'gcc=command -v cc' 'make=command -v make' 'cmake=command -v cmake' 'pkg-config=command -v pkg-config' \
        'libpetsc-real-dev=pkg-config --exists PETSc mpi' 'openmpi-bin=command -v mpiexec' \
        'fonts-dejavu-core=! command -v apt-get || test -f /usr/share/fonts/truetype/dejavu/DejaVuSans.ttf' \
        'libopenblas0-serial=! command -v apt-get || compgen -G "/usr/lib/*/openblas-*/libblas.so.3"'
}

build_shim() {
    quietly cmake -S "$root" -B "$root/artifacts/native" -DCMAKE_BUILD_TYPE=Release --fresh
    quietly cmake --build "$root/artifacts/native"
}

is_built() {
    [[ -x $program && -f $root/artifacts/app/built ]] &&
        [[ -z $(find "$root"/{src,interop,native,examples,CMakeLists.txt,Directory.Build.props} -name results -prune -o -newer "$root/artifacts/app/built" -print -quit) ]]
}

# Ranks that mpiexec starts together build only once.
build() {
    is_built && return
    mkdir -p "$root/artifacts/app"
    (
        if command -v flock >/dev/null; then flock 9; fi
        is_built && exit
        install_dependencies
        echo "Building Micropolar" >&2
        touch "$root/artifacts/app/building"
        build_shim
        quietly dotnet publish "$root/src/Micropolar.Cli" -c Release -o "$root/artifacts/app" --use-current-runtime --self-contained false \
            -p:PublishReadyToRun=true --artifacts-path "$root/artifacts/publish" --disable-build-servers 9>&-
        mv "$root/artifacts/app/building" "$root/artifacts/app/built"
    ) 9>"$root/artifacts/build.lock"
}

# The program finds the runtime beside the dotnet on the PATH, wherever that is installed.
if [[ -z ${DOTNET_ROOT:-} ]] && dotnet_path=$(command -v dotnet); then
    dotnet_path=$(readlink -f "$dotnet_path")
    export DOTNET_ROOT=${dotnet_path%/*}
fi
# The kernels use the widest SIMD that the runtime offers, which is 256 bits unless it is told otherwise.
export DOTNET_MaxVectorTBitWidth=${DOTNET_MaxVectorTBitWidth:-512}
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1
