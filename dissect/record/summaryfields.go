package record

func totalField(name, meaning string, get func(*Totals) (uint64, bool)) *Field {
	read := func(r *Record) (Scalar, bool) { return number(get(r.Totals)) }
	return define(name, Number, meaning, only(Summary, read)).under("summary")
}

var summaryFields = []*Field{
	totalField("frames", "Frames read",
		func(t *Totals) (uint64, bool) { return t.Frames, true }),
	totalField("flows", "Flows",
		func(t *Totals) (uint64, bool) { return t.Flows, true }),
	totalField("failed_flows", "Flows whose health is failed",
		func(t *Totals) (uint64, bool) { return t.Failed, true }),
	totalField("degraded_flows", "Flows whose health is degraded",
		func(t *Totals) (uint64, bool) { return t.Degraded, true }),
	totalField("pdus", "PDUs decoded, printed or not",
		func(t *Totals) (uint64, bool) { return t.PDUs, true }),
	totalField("findings", "Findings, with the repeats that got no record",
		func(t *Totals) (uint64, bool) {
			return t.Findings[Error] + t.Findings[Warning] + t.Findings[Note], true
		}),
	totalField("errors", "Findings of severity error",
		func(t *Totals) (uint64, bool) { return t.Findings[Error], true }),
	totalField("warnings", "Findings of severity warning",
		func(t *Totals) (uint64, bool) { return t.Findings[Warning], true }),
	totalField("notes", "Findings of severity note",
		func(t *Totals) (uint64, bool) { return t.Findings[Note], true }),
	totalField("unreadable_frames", "Frames of an unknown link type, if there were any",
		func(t *Totals) (uint64, bool) { return t.Unreadable, t.Unreadable > 0 }),
	totalField("dropped", "Frames that the kernel dropped, in a live capture",
		func(t *Totals) (uint64, bool) { return t.Dropped, t.Live }),
}
