# The paper's tables and figures. Every target resumes. To pass options on:
#   make figures OPTIONS="--scheduler tcp://head:8786"
# Under another reading of the paper, or on the NumPy engine, into a folder of their own:
#   make figures tables READING=closest ENGINE=numpy

RESULTS ?= results
OPTIONS ?=
READING ?= default
ENGINE ?= compiled
STUDIES := beta q0 update evaporation rho decay phi local_search tau0 ants

COLONY :=
SUFFIX :=
ifneq ($(READING),default)
COLONY += --set reading=$(READING)
endif
ifneq ($(ENGINE),compiled)
COLONY += --set colony.engine=$(ENGINE)
SUFFIX := -$(ENGINE)
endif
ifeq ($(COLONY),)
OUT = $(RESULTS)
STUDIES += heuristic update_tau0 learning best_settings  # ours, which explain the default reading
else
OUT = $(RESULTS)/readings/$(READING)$(SUFFIX)
endif

REPLICATION = $(BIN)/python -m cellassign_cli.commands.replication
SCORECARD = $(REPLICATION) scorecard $(RESULTS)

.PHONY: table1 table2 table3 tables tables-quick figures readings reading-trials engines \
	optimality tuned heavy-tuning explanations races reproduce replay
.NOTPARALLEL:  # each experiment already uses every core

table1 table2: .venv/.base
	$(CELLASSIGN) compare configs/$@.yaml $(COLONY) --out $(OUT)/$@ $(OPTIONS)
	cp $(OUT)/$@/table[123].csv $(OUT)/
	$(SCORECARD)

optimality engines: .venv/.base
	$(CELLASSIGN) compare configs/$@.yaml --out $(RESULTS)/$@ $(OPTIONS)
	$(SCORECARD)

table3: table2

tables: table1 table2

tables-quick: .venv/.base
	for name in table1 table2; do \
		$(CELLASSIGN) compare configs/$$name.yaml $(COLONY) --set instances.count=2 \
			--out build/quick/$$name $(OPTIONS) || exit; \
	done

figures: .venv/.base
	for name in $(STUDIES); do \
		$(CELLASSIGN) sweep configs/$$name.yaml $(COLONY) --out $(OUT)/$$name $(OPTIONS) || exit; \
	done
	$(SCORECARD)

readings: .venv/.base
	$(MAKE) figures tables READING=default ENGINE=compiled
	$(MAKE) figures tables READING=closest ENGINE=compiled
	$(REPLICATION) readings $(RESULTS) $(OPTIONS)
	$(SCORECARD)

reading-trials: .venv/.base
	$(REPLICATION) trials $(RESULTS) $(OPTIONS)

tuned: .venv/.base
	for name in tuned_uniform tuned_gamma; do \
		$(CELLASSIGN) compare configs/$$name.yaml --out $(RESULTS)/$$name $(OPTIONS) || exit; \
	done
	for name in tuned_parts tuned_parts_tight; do \
		$(CELLASSIGN) sweep configs/$$name.yaml --out $(RESULTS)/$$name $(OPTIONS) || exit; \
	done
	$(SCORECARD)

# table2_heavy and race_heavy have the settings that it found.
heavy-tuning: .venv/.dev
	for name in tune_heavy_sa tune_heavy_ts tune_heavy_ma tune_heavy_colony; do \
		$(CELLASSIGN) tune configs/$$name.yaml --out $(RESULTS)/$$name $(OPTIONS) || exit; \
	done
	$(SCORECARD)

explanations: .venv/.base
	$(MAKE) table2 READING=default ENGINE=compiled
	$(MAKE) table2 READING=closest ENGINE=compiled
	$(CELLASSIGN) compare configs/table2_heavy.yaml --out $(RESULTS)/table2_heavy $(OPTIONS)
	$(REPLICATION) explanations $(RESULTS)
	$(SCORECARD)

# Budgets are wall time, so run these on a quiet machine.
races: .venv/.base
	for name in race_uniform race_heavy; do \
		$(CELLASSIGN) compare configs/$$name.yaml --out $(RESULTS)/$$name $(OPTIONS) || exit; \
	done
	$(SCORECARD)

reproduce: readings engines optimality tuned explanations races

replay: .venv/.base
	$(CELLASSIGN) replay $(RESULTS) $(OPTIONS)
	for folder in $(wildcard $(RESULTS)/readings/*/.); do \
		$(CELLASSIGN) replay $$folder $(OPTIONS) || exit; \
	done
