# The two images must be of one Debian release: the first builds a package that the second installs.
ARG BUILD_IMAGE=docker.io/library/golang:1.26-bookworm
ARG RUNTIME_IMAGE=docker.io/library/debian:bookworm-slim

FROM ${BUILD_IMAGE} AS build
WORKDIR /src
COPY scripts/apt-install.sh scripts/find-native.sh scripts/setup-native.sh scripts/
RUN scripts/apt-install.sh make dpkg-dev && scripts/setup-native.sh
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=0.0.0
RUN make deb VERSION="${VERSION}"

FROM ${RUNTIME_IMAGE}
COPY --from=build /src/build/*.deb /tmp/
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends /tmp/*.deb \
    && apt-get clean \
    && rm -rf /tmp/*.deb /var/lib/apt/lists/* \
    && useradd --uid 1000 --user-group --create-home mesp \
    && install -d -o mesp -g mesp /data
USER 1000:1000
WORKDIR /data
ENTRYPOINT ["mesp-ipopt"]
