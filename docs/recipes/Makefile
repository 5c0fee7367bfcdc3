# make primates.con.tre  runs MrBayes on primates.nex, and summarises the trees only if the check passes.
.DELETE_ON_ERROR:
.SECONDARY:

%.run1.t: %.nex
	mb $< > $*.screen

%.checks.tsv: %.run1.t
	phylomc check $* --html $*.html -o $@

%.con.tre: %.checks.tsv
	phylomc compare-chains $* --burnin auto --consensus $@ -o $*.agreement.tsv
