# The runtime image needs a C library at least as new as the build image's.
ARG BUILD_IMAGE=rust:1-slim-bookworm
ARG RUNTIME_IMAGE=debian:bookworm-slim

FROM ${BUILD_IMAGE} AS build
WORKDIR /src
COPY . .
RUN cargo build --release --locked --bin kinoweld && mv target/release/kinoweld /kinoweld && rm -rf target

FROM ${RUNTIME_IMAGE}
COPY --from=build /kinoweld /usr/local/bin/kinoweld
# A number, so that Kubernetes can tell that it is not root.
USER 65532:65532
ENV KINOWELD_LISTEN=0.0.0.0:8080
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=3s --start-period=2s CMD ["kinoweld", "serve", "--check-health"]
ENTRYPOINT ["kinoweld"]
CMD ["serve"]
