// Package deploy holds only the test of the Dockerfile and docker-compose.yml,
// which needs a Docker engine and the build tag compose.
package deploy
