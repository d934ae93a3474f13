# Each target first installs the system packages that it lacks, and says so.
# docs/development.md describes them.

TARGET := $(abspath $(or $(CARGO_TARGET_DIR),target))
AIRSITE := $(TARGET)/release/airsite
LINTERS := $(TARGET)/linters
FUZZ_SECONDS := 60
export PATH := $(PATH):$(HOME)/.cargo/bin:$(TARGET)/tools/bin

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
	$(if $(ROWS),,cargo bench --locked --bench kernel)

plugin:
	@command -v python3 >/dev/null || scripts/install-packages python3
	mkdir -p "$(TARGET)"
	python3 qgis/package.py "$(TARGET)/airsite-qgis.zip"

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
