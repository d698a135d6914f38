# docker build -f docker/Dockerfile -t micropolar .      (add --target test to run the tests instead)
ARG DOTNET_IMAGE=mcr.microsoft.com/dotnet/sdk:10.0.401
ARG DEBIAN_IMAGE=debian:12.12-slim

# Only its /usr/share/dotnet is used: PETSc and Open MPI are Debian's, pinned by its release.
FROM ${DOTNET_IMAGE} AS dotnet

FROM ${DEBIAN_IMAGE} AS base
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates 'libpetsc-real3.18=3.18.5*' 'openmpi-bin=4.1.4*' libopenblas0-serial \
    && rm -rf /var/lib/apt/lists/*
ENV DOTNET_ROOT=/usr/share/dotnet PATH=/usr/share/dotnet:$PATH

FROM base AS toolchain
COPY --from=dotnet /usr/share/dotnet /usr/share/dotnet
ENV DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1
WORKDIR /source
COPY scripts/setup.sh scripts/
RUN bash -c 'root=/source && source scripts/setup.sh && install_dependencies'

FROM toolchain AS build
COPY . .
RUN bash -c 'root=/source && source scripts/setup.sh && build_portable && build_for_others /source/artifacts/app'

FROM base AS runtime
COPY --from=dotnet /usr/share/dotnet/host /usr/share/dotnet/host
COPY --from=dotnet /usr/share/dotnet/shared /usr/share/dotnet/shared
COPY --from=build /source/artifacts/app /opt/micropolar
RUN ln -s /opt/micropolar/Micropolar.Cli /usr/local/bin/micropolar \
    && useradd --uid 10001 --create-home micropolar \
    && install -d -o micropolar /data
USER 10001
VOLUME /data
WORKDIR /data
# On this address the service needs MICROPOLAR_TOKEN.
ENV MICROPOLAR_HOST=0.0.0.0 MICROPOLAR_PORT=8080
# Lets the kernels use AVX-512 where there is one.
ENV DOTNET_MaxVectorTBitWidth=512
EXPOSE 8080
HEALTHCHECK --interval=5s --timeout=5s --start-period=20s CMD \
    bash -c 'exec 3<>/dev/tcp/127.0.0.1/$MICROPOLAR_PORT && printf "GET /healthz HTTP/1.0\r\nHost: localhost\r\n\r\n" >&3 && head -n 1 <&3 | grep -q " 200 "'
CMD ["sh", "-c", "exec micropolar serve --data /data --urls http://$MICROPOLAR_HOST:$MICROPOLAR_PORT"]

FROM build AS test
RUN scripts/test

# The default target.
FROM runtime
