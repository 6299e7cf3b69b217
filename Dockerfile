# Both stages are Debian 13, so that the binary finds the glibc that it was linked against.
FROM rust:1-trixie AS build
WORKDIR /src
COPY . .
RUN cargo build --release --locked --package guestpass --bin guestpass

FROM debian:trixie-slim
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /src/target/release/guestpass /usr/local/bin/guestpass
# By number, so that Kubernetes' runAsNonRoot can verify it.
USER 65532:65532
ENV HOST=0.0.0.0 PORT=8080
EXPOSE 8080
ENTRYPOINT ["/usr/local/bin/guestpass"]
CMD ["serve"]
