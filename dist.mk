# `make dist` builds a static archive and a Python wheel for each platform, and their checksums.

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64
DIST ?= dist
DIST_BUILD_FLAGS ?= -trimpath
# pip fetches the wheel's build tool by itself.
PIP_WHEEL ?= python3 -m pip wheel

dist_targets := $(addprefix dist-,$(subst /,_,$(PLATFORMS)))
dist_sha256 = $(if $(shell command -v sha256sum),sha256sum,shasum -a 256)

.PHONY: dist dist-clean $(dist_targets)

dist: $(dist_targets)
	cd "$(DIST)" && $(dist_sha256) quasi_* > SHA256SUMS

dist-clean:
	rm -rf "$(DIST)"/quasi_* "$(DIST)/SHA256SUMS"

$(dist_targets): platform = $(subst _,/,$*)
$(dist_targets): name = quasi_$(VERSION)_$*
$(dist_targets): folder = $(DIST)/$(name)

$(dist_targets): dist-%: dist-clean
	go run ./integration/install/stage "$(folder)" $(platform) "$(VERSION)" $(DIST_BUILD_FLAGS)
	QUASI_WHEEL_PLATFORM=$(platform) QUASI_WHEEL_STAGED="$$(cd "$(folder)" && pwd)" \
		$(PIP_WHEEL) --quiet --no-deps --wheel-dir "$(DIST)" ./integration/python
	cp -R README.md CHANGELOG.md CONTRIBUTING.md docs examples "$(folder)"
	cd "$(DIST)" && $(if $(filter windows/%,$(platform)),zip -qr "$(name).zip",tar -czf "$(name).tar.gz") "$(name)" && rm -rf "$(name)"
