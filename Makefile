# Each target first installs the system packages that it lacks, and says so.
# docs/development.md describes them.

export PATH := $(PATH):$(HOME)/.cargo/bin
TARGET := $(abspath $(or $(CARGO_TARGET_DIR),target))
AIRSITE := $(TARGET)/release/airsite
LINTERS := $(TARGET)/linters

.PHONY: run build packages test test-ignored test-install lint bench plugin picture slurm-test fuzz

run: build
	"$(AIRSITE)" run

build: packages
	cargo build --release --locked

packages:
	@scripts/install-packages

test: packages
	cargo test --locked --no-fail-fast

test-ignored: packages
	@scripts/install-packages python3-qgis qgis chromium fonts-noto-core gdal-bin python3-gdal
	cargo test --locked --no-fail-fast -- --ignored

test-install: packages
	@command -v git >/dev/null || scripts/install-packages git
	scripts/test-install

lint: packages
	@scripts/python-environment "$(LINTERS)" scripts/lint-requirements.txt
	cargo fmt --check
	cargo clippy --locked --all-targets -- -D warnings
	"$(LINTERS)/bin/ruff" check .
	"$(LINTERS)/bin/mypy" benches
	cd qgis && "$(LINTERS)/bin/mypy" --config-file ../mypy.ini airsite package.py

bench: packages
	@scripts/python-environment "$(TARGET)/bench/venv" benches/requirements.txt
	cargo build --release --locked --bins --examples
	"$(TARGET)/bench/venv/bin/python" benches/run.py --target "$(TARGET)" $(ROWS)

plugin:
	@command -v python3 >/dev/null || scripts/install-packages python3
	mkdir -p "$(TARGET)"
	python3 qgis/package.py "$(TARGET)/airsite-qgis.zip"

picture: build
	@scripts/install-packages chromium fonts-noto-core
	sh docs/picture.sh "$(AIRSITE)"

slurm-test: build
	tests/slurm/run.sh "$(AIRSITE)"
