package pipeline

// The budget of a run, in octets.
const (
	DefaultMemory = 256 << 20
	MinMemory     = 64 << 20
)

const (
	// programMemory is what lies outside Go's heap: the program's code and tables.
	programMemory = 24 << 20
	// One overshootShare of a large budget is kept from the collector, which may pass its limit.
	overshootShare = 7
	// bufferMemory is for reading, IP fragments and batches.
	bufferMemory = 20 << 20
	// Of the rest, what these two leave is room for garbage.
	analyzersPercent = 60
	outputPercent    = 15
	// memoryPerAnalyzer is the least budget for each. Whatever its share, one
	// takes 2.7 MB for gopacket's first pages once segments come out of order.
	memoryPerAnalyzer = 16 << 20
)

// Shares is a budget, shared out. The shares depend on neither the cores nor
// the output, so the same flows are evicted in every run.
type Shares struct {
	// Analyzers is how many the budget pays for, and Analyzer the share of each.
	Analyzers, Analyzer int
	// Output is for all that outputs hold, such as the rows of ladders.
	Output int
	// Heap is the limit for Go's collector.
	Heap int
}

// SetMemory gives the analyzers their part of a budget of at least MinMemory.
func (c *Config) SetMemory(budget int) {
	shares := ShareMemory(budget)
	c.Analyzers = shares.Analyzers
	c.Dissect.Memory = shares.Analyzer
}

// ShareMemory shares out a budget of at least MinMemory.
func ShareMemory(budget int) Shares {
	percent := (budget - programMemory - bufferMemory) / 100
	analyzers := Analyzers
	for analyzers > 1 && analyzers*memoryPerAnalyzer > budget {
		analyzers /= 2
	}
	return Shares{
		Analyzers: analyzers,
		Analyzer:  analyzersPercent * percent / analyzers,
		Output:    outputPercent * percent,
		Heap:      budget - max(programMemory, budget/overshootShare),
	}
}
