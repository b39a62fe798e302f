package record

// Severity ranks a finding; a greater one is worse.
type Severity uint8

// The severities.
const (
	Note    Severity = iota // legal, but worth knowing
	Warning                 // the capture is damaged, or something is probably wrong
	Error                   // a peer broke a rule of its specification
	SeverityCount
)

var severityNames = []string{Note: "note", Warning: "warning", Error: "error"}

func (s Severity) String() string { return severityNames[s] }

// Rule defines one kind of finding.
type Rule struct {
	ID string
	// Severity is the usual one; a record may carry a milder one.
	Severity Severity
	Ref      string // the clause, such as "RFC 905 §13.7.5"; empty if there is none
	Meaning  string
	Cure     string // what usually mends it
}
