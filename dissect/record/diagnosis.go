package record

// Health says whether a flow worked; a greater one is worse.
type Health uint8

// The grades of health.
const (
	Healthy  Health = iota // the trace shows nothing wrong
	Degraded               // it works, but slowly, with loss, or with some requests failing
	Failed                 // it did not come up, stopped working or was ended by a fault
)

var healthNames = []string{Healthy: "ok", Degraded: "degraded", Failed: "failed"}

func (h Health) String() string { return healthNames[h] }

// Suspect is where a fault most likely lies.
type Suspect uint8

// The suspects.
const (
	NoSuspect Suspect = iota // the trace cannot tell
	SuspectClient
	SuspectServer
	SuspectNetwork
)

var suspectNames = []string{SuspectClient: "client", SuspectServer: "server", SuspectNetwork: "network"}

func (s Suspect) String() string { return suspectNames[s] }

// Cause defines one kind of trouble.
type Cause struct {
	ID      string
	Title   string // a few words, for a list or a heading
	Meaning string // what the trace shows
	Advice  string // what usually mends it
	// Mildest and Worst bound the health of a flow that has it.
	Mildest, Worst Health
	// Explains lists the symptoms that are not listed again beside it.
	Explains []*Cause
}

// Diagnosis is one thing that is wrong with a flow.
type Diagnosis struct {
	Cause   *Cause
	Health  Health
	Suspect Suspect
	Text    string   // what happened, with its numbers
	Advice  string   // what to try
	Frames  []uint64 // at most eight that prove it
}
