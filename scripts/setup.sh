# shellcheck shell=bash
# What the scripts share: installing packages and building. They set `root` and source this file.
: "${root:?}"

portable_program=$root/artifacts/app/Micropolar.Cli
native_program=$root/artifacts/aot/Micropolar.Cli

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
    require 'gcc=command -v cc' 'make=command -v make' 'cmake=command -v cmake' 'pkg-config=command -v pkg-config' \
        'fonts-dejavu-core=! command -v apt-get || test -f /usr/share/fonts/truetype/dejavu/DejaVuSans.ttf'
    if [[ -z ${PETSC_DIR:-} ]] && ! pkg-config --exists petsc && ! pkg-config --exists PETSc; then
        require 'libpetsc-real-dev=false'
    fi
    # Without OpenBLAS, Debian's PETSc gets the slow reference BLAS.
    if compgen -G '/usr/lib/petscdir/*' >/dev/null && command -v apt-get >/dev/null; then
        require 'openmpi-bin=command -v mpiexec' 'libopenblas0-serial=compgen -G "/usr/lib/*/openblas-*/libblas.so.3"'
    fi
}

build_shim() {
    rm -rf "$root"/artifacts/native/CMake{Cache.txt,Files}
    quietly cmake -S "$root" -B "$root/artifacts/native" -DCMAKE_BUILD_TYPE=Release
    quietly cmake --build "$root/artifacts/native"
}

# A build remembers its PETSC_DIR, so a batch job need not set it again.
is_built() {
    [[ -z ${PETSC_DIR:-} || $(cat "$root/artifacts/app/built" 2>/dev/null) == "$PETSC_DIR/${PETSC_ARCH:-}" ]] || return
    [[ -x $portable_program && -f $root/artifacts/app/built ]] &&
        [[ -z $(find "$root"/{src,interop,native,examples,CMakeLists.txt,Directory.Build.props} -name results -prune -o -newer "$root/artifacts/app/built" -print -quit) ]]
}

# publish NAME OPTION...: builds the command into artifacts/NAME. The analyzers are left to scripts/lint.
publish() {
    dotnet publish "$root/src/Micropolar.Cli" -c Release -o "$root/artifacts/$1" --use-current-runtime \
        --artifacts-path "$root/artifacts/publish/$1" --disable-build-servers -p:RunAnalyzers=false "${@:2}" 9>&-
}

build_portable() {
    build_shim
    quietly publish app --self-contained false -p:PublishReadyToRun=true
}

processor_features() {
    grep -m 1 -E '^(flags|Features)' /proc/cpuinfo 2>/dev/null
}

# compile_for PROCESSOR NAME: compiles the command ahead of time into artifacts/NAME, which makes a run a second or two shorter.
compile_for() {
    rm -rf "${root:?}/artifacts/$2"
    publish "$2" -p:PublishAot=true -p:Processor="$1" >"$root/artifacts/aot.log" 2>&1 </dev/null && return
    echo "Micropolar works, but will start more slowly: it could not be compiled ahead of time. See $root/artifacts/aot.log" >&2
    return 1
}

# The portable program hands the service's jobs over to its own link to the native one.
build_native() {
    rm -f "$root"/artifacts/app/native-*
    compile_for native aot && processor_features >"$root/artifacts/aot/processor" || return 0
    ln "$native_program" "$root/artifacts/app/native-here"
    cp "$root/artifacts/aot/processor" "$root/artifacts/app/native-here.processor"
}

# build_for_others DIR: native programs for the usual processors of this platform, each with the features that it needs.
build_for_others() {
    local avx2='avx avx2 fma bmi1 bmi2 abm movbe' kind kinds=('any=')
    if [[ $(uname -m) == x86_64 ]]; then kinds=("x86-64-v3=$avx2" "x86-64-v4=$avx2 avx512f avx512bw avx512cd avx512dq avx512vl"); fi
    mkdir -p "$1"
    for kind in "${kinds[@]}"; do
        compile_for "${kind%%=*}" "native-${kind%%=*}" || continue
        cp "$root/artifacts/native-${kind%%=*}/Micropolar.Cli" "$1/native-${kind%%=*}"
        echo "${kind#*=}" >"$1/native-${kind%%=*}.processor"
    done
}

# The nodes of a cluster may share a checkout and differ in their processors.
is_native_usable() {
    [[ -s $root/artifacts/aot/processor && -x $native_program && $(processor_features) == "$(<"$root/artifacts/aot/processor")" ]]
}

# Ranks that mpiexec starts together build only once.
build() {
    is_built && return
    mkdir -p "$root/artifacts/app"
    (
        if command -v flock >/dev/null; then flock 9; fi
        is_built && exit
        install_dependencies
        echo "Building Micropolar, which takes a minute or two" >&2
        echo "${PETSC_DIR:-}/${PETSC_ARCH:-}" >"$root/artifacts/app/building"
        build_portable
        build_native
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
