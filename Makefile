PYTHON ?= python3
BIN := .venv/bin
PACKAGES := -c constraints.txt -e '.[dev]'
# PySpark 3.5 alone. Put first on the path, it makes a second environment of the same libraries and kernels.
OLDEST_SPARK := .venv/oldest-spark
STACK_FOLDER ?= /var/tmp/commbench-stack

.PHONY: demo up test test-oldest-spark test-stack test-faults test-yarn-hosts lint bench fuzz install constraints record-release

demo: install
	@$(BIN)/python -P -m commbench.demo

up: install
	@$(BIN)/commbench up

# Two processes, each taking whole files: the tests of a file share their Spark or Airflow.
test: lint $(OLDEST_SPARK)/.installed
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder --durations 15 $(ARGS)

test-oldest-spark: install $(OLDEST_SPARK)/.installed
	PYTHONPATH=$(abspath $(OLDEST_SPARK)) $(BIN)/pytest -n 2 --dist loadfile \
		tests/engines/test_protocol.py tests/engines/test_own_session.py $(ARGS)

# Needs root, podman, buildah, runc, netavark, aardvark-dns, catatonit, iptables and debootstrap.
test-stack: install
	$(BIN)/uv pip install --quiet --python $(BIN)/python -c constraints.txt podman-compose==1.6.0
	bash tests/services/containers/images.sh $(STACK_FOLDER)
	bash tests/services/containers/run.sh $(STACK_FOLDER) $(ARGS)

# Needs root, for its network namespaces.
test-yarn-hosts: install
	$(BIN)/pytest tests/engines/hosts/yarn.py $(ARGS)

# Needs Java, and the right to make a user namespace, in which it mounts a small disk.
test-faults: install
	$(BIN)/python -m tests.faults.campaign $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: install
	$(BIN)/python -m benchmarks $(ARGS)

fuzz: install
	$(BIN)/python tests/formats/fuzz.py $(ARGS)

record-release: install
	$(BIN)/python -m tests.releases.record $(COMMIT)

# Every trial starts a Python, which would compile the source anew where bytecode is not written on import.
install: .venv/.installed .venv/.kernels
	@$(BIN)/python -m compileall -q algorithms commbench

# Numba's cache watches only a kernel's own file, not the files of the kernels that it calls.
.venv/.kernels: $(shell grep -rlE '^@(kernel|inlined|overload)' --include='*.py' algorithms commbench) | .venv/.installed
	@find algorithms commbench -name '*.nb[ic]' -delete
	@touch $@

# uv is several times faster than pip, but only pip reads a mirror from pip.conf.
# Without compiled bytecode, importing MLflow and cdlib takes twice as long.
.venv/.installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "commbench needs Python 3.11 or later: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode $(PACKAGES) || $(BIN)/pip install $(PACKAGES)
	@touch $@

$(OLDEST_SPARK)/.installed: | .venv/.installed
	$(BIN)/uv pip install --quiet --python $(BIN)/python --target $(@D) pyspark==3.5.10 \
		|| $(BIN)/pip install --quiet --target $(@D) pyspark==3.5.10
	@touch $@

constraints: install
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --extra dev --no-header --no-annotate \
		--output-file constraints.txt pyproject.toml
