package dissect

// PackAll packs every flow that can be packed, and returns how many are.
func (a *Analyzer) PackAll() int {
	a.tcp.PackSilent(0, 0)
	return a.packed.byAge.Len()
}
