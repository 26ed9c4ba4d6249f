# The paper's tables and figures. Every target resumes. To pass options on:
#   make figures OPTIONS="--scheduler tcp://head:8786"

RESULTS ?= results
OPTIONS ?=
STUDIES := beta q0 update evaporation rho decay phi local_search tau0 ants heuristic \
	update_tau0 learning best_settings

SCORECARD = $(BIN)/python -m cellassign_cli.reporting.study.scorecard $(RESULTS)

.PHONY: table1 table2 table3 tables tables-quick figures optimality tuned explanations races \
	reproduce replay
.NOTPARALLEL:  # each experiment already uses every core

table1 table2: .venv/.base
	$(CELLASSIGN) compare configs/$@.yaml --out $(RESULTS)/$@ $(OPTIONS)
	cp $(RESULTS)/$@/table[123].csv $(RESULTS)/
	$(SCORECARD)

optimality: .venv/.base
	$(CELLASSIGN) compare configs/$@.yaml --out $(RESULTS)/$@ $(OPTIONS)
	$(SCORECARD)

table3: table2

tables: table1 table2

tables-quick: .venv/.base
	for name in table1 table2; do \
		$(CELLASSIGN) compare configs/$$name.yaml --set instances.count=2 \
			--out build/quick/$$name $(OPTIONS) || exit; \
	done

figures: .venv/.base
	for name in $(STUDIES); do \
		$(CELLASSIGN) sweep configs/$$name.yaml --out $(RESULTS)/$$name $(OPTIONS) || exit; \
	done
	$(SCORECARD)

tuned: .venv/.base
	for name in tuned_uniform tuned_gamma; do \
		$(CELLASSIGN) compare configs/$$name.yaml --out $(RESULTS)/$$name $(OPTIONS) || exit; \
	done
	for name in tuned_parts tuned_parts_tight; do \
		$(CELLASSIGN) sweep configs/$$name.yaml --out $(RESULTS)/$$name $(OPTIONS) || exit; \
	done
	$(SCORECARD)

explanations: table2
	for name in table2_heavy table2_fitted; do \
		$(CELLASSIGN) compare configs/$$name.yaml --out $(RESULTS)/$$name $(OPTIONS) || exit; \
	done
	$(BIN)/python -m cellassign_cli.reporting.replication $(RESULTS)
	$(SCORECARD)

# Budgets are wall time, so run these on a quiet machine.
races: .venv/.base
	for name in race_uniform race_heavy; do \
		$(CELLASSIGN) compare configs/$$name.yaml --out $(RESULTS)/$$name $(OPTIONS) || exit; \
	done
	$(SCORECARD)

reproduce: figures tables optimality tuned explanations races

replay: .venv/.base
	$(CELLASSIGN) replay $(RESULTS) $(OPTIONS)
