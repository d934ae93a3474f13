# Each target first installs the system packages that it lacks, and says so.
# docs/development.md describes them.

TARGET := $(abspath $(or $(CARGO_TARGET_DIR),target))
AIRSITE := $(TARGET)/release/airsite
LINTERS := $(TARGET)/linters
BASELINE := $(TARGET)/bench/baseline
FUZZ_SECONDS := 60
# Debian's Python, which has its GDAL bindings.
PYTHON := /usr/bin/python3
UNITTEST := PYTHONPATH=scripts/dist:tests/dist $(PYTHON) -m unittest
export PATH := $(PATH):$(HOME)/.cargo/bin:$(TARGET)/tools/bin

.PHONY: run build packages test test-ignored test-install test-scripts test-gdal lint bench plugin dist dist-test picture slurm-test fuzz

run: build
	"$(AIRSITE)" run

build: packages
	cargo build --release --locked

packages:
	@scripts/install-packages

test: packages
	cargo test --locked --no-fail-fast

test-ignored: packages
	@scripts/install-packages python3-qgis qgis chromium fonts-noto-core gdal-bin python3-gdal poppler-utils
	cargo test --locked --no-fail-fast -- --ignored

test-install: packages
	@command -v git >/dev/null || scripts/install-packages git
	scripts/test-install

test-scripts: packages
	@scripts/install-packages python3 python3-pip
	$(UNITTEST) test_scripts

# The oldest bindings and the newest, which later GDALs and the packages use.
test-gdal: packages
	for version in 3.4.0 3.12.0; do GDAL_VERSION=$$version cargo check --locked || exit 1; done

lint: packages
	@scripts/python-environment "$(LINTERS)" scripts/lint-requirements.txt
	cargo fmt --check
	cargo clippy --locked --all-targets -- -D warnings
	"$(LINTERS)/bin/ruff" check .
	"$(LINTERS)/bin/mypy" benches
	"$(LINTERS)/bin/mypy" scripts/dist
	cd qgis && "$(LINTERS)/bin/mypy" --config-file ../mypy.ini airsite package.py

# Release 0.1.0, which some rows are measured against.
$(BASELINE)/target/release/airsite: | packages
	mkdir -p "$(BASELINE)"
	git archive --output "$(BASELINE)/source.tar" 0219393
	tar -xf "$(BASELINE)/source.tar" -C "$(BASELINE)"
	cd "$(BASELINE)" && CARGO_TARGET_DIR=target cargo build --release --locked

bench: packages $(BASELINE)/target/release/airsite
	@scripts/python-environment "$(TARGET)/bench/venv" benches/requirements.txt
	cargo build --release --locked --bins --examples
	"$(TARGET)/bench/venv/bin/python" benches/run.py --target "$(TARGET)" $(ROWS)
	$(if $(ROWS),,cargo bench --locked --bench kernel)

plugin:
	@command -v python3 >/dev/null || scripts/install-packages python3
	mkdir -p "$(TARGET)"
	python3 qgis/package.py "$(TARGET)/airsite-qgis.zip"

dist: packages
	@scripts/install-packages python3 python3-pip dpkg-dev patchelf libedit2 libxml2 libz3-4 \
		gcc-mingw-w64-x86-64-win32 g++-mingw-w64-x86-64-win32
	$(PYTHON) scripts/dist/make.py $(SYSTEMS)

dist-test: dist
	@scripts/install-packages python3-venv python3-gdal python3-qgis qgis openssl
	$(UNITTEST) --verbose test_packages $(if $(TESTS),-k $(TESTS))

picture: build
	@scripts/install-packages chromium fonts-noto-core
	sh docs/picture.sh "$(AIRSITE)"

slurm-test: build
	tests/slurm/run.sh "$(AIRSITE)"

fuzz: packages
	@command -v cargo-fuzz >/dev/null || cargo install --locked --root "$(TARGET)/tools" cargo-fuzz
	for parser in $$(cargo fuzz list); do \
		mkdir -p fuzz/corpus/$$parser && \
		cargo fuzz run --dev --sanitizer none $$parser fuzz/corpus/$$parser fuzz/seeds/$$parser \
			-- -max_total_time=$(FUZZ_SECONDS) || exit 1; \
	done
