package pipeline

// The budget of a run, in octets.
const (
	DefaultMemory = 256 << 20
	MinMemory     = 64 << 20
)

const (
	// programMemory is what lies outside Go's heap: the program's code and tables.
	programMemory = 20 << 20
	// bufferMemory is for reading, and for the batches of maxWorkers.
	bufferMemory = 28 << 20
	// Of the rest, what these two leave is room for garbage.
	analyzersPercent = 60
	outputPercent    = 15
)

// Shares is a budget, shared out. The shares depend on neither the cores nor
// the output, so the same flows are evicted in every run.
type Shares struct {
	Analyzer int // for each of them
	// Output is for all that outputs hold, such as the rows of ladders.
	Output int
	// Heap is the limit for Go's collector.
	Heap int
}

// ShareMemory shares out a budget of at least MinMemory.
func ShareMemory(budget int) Shares {
	percent := (budget - programMemory - bufferMemory) / 100
	return Shares{
		Analyzer: analyzersPercent * percent / Analyzers,
		Output:   outputPercent * percent,
		Heap:     budget - programMemory,
	}
}
