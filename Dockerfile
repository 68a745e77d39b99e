# One image with learnerd and teacherd, and nothing else.
# deploy/builder-image.sh makes a BUILDER for a machine that can pull no image.
ARG BUILDER=golang:1.26

FROM ${BUILDER} AS build
ENV CGO_ENABLED=0 GOTOOLCHAIN=auto
# An empty directory, for the image's /state.
WORKDIR /state
WORKDIR /src
COPY go.mod go.sum ./
RUN ["go", "mod", "download"]
COPY . .
RUN ["go", "build", "-trimpath", "-ldflags=-s -w", "-o", "/out/", "./learnerd", "./teacherd"]

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /out/ /usr/local/bin/
COPY --from=build --chown=65532:65532 /state /state
ENV PATH=/usr/local/bin XDG_STATE_HOME=/state
USER 65532:65532
WORKDIR /state
CMD ["learnerd", "--help"]
