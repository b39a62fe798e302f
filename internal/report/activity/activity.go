// Package activity is what a flow tells the report, beyond the fields of its record.
package activity

import "slices"

// Limits on what one flow keeps.
const (
	maxChanges = 16
	maxBlocks  = 16
)

// Flow is what one flow did.
type Flow struct {
	// Identity is what each end said of itself, the client first.
	Identity [2]Identity
	Changes  []Change
	// Blocks are the report control blocks that the client reserved or enabled.
	Blocks []Block
	// Wanted is a report control block that the client was denied.
	Wanted string
	// Times holds the response times.
	Times Times

	// Target is what the lowest layer's connect request asked for. Accepted is
	// set if it got a yes, and ClosedOn if the server closed with no answer.
	Target             string
	Accepted, ClosedOn bool
	// OneWay is set if only one direction was captured.
	OneWay bool
}

// Clone returns a copy that later changes leave alone, or nil for nil.
func (f *Flow) Clone() *Flow {
	if f == nil {
		return nil
	}
	clone := *f
	clone.Changes = slices.Clone(f.Changes)
	clone.Blocks = slices.Clone(f.Blocks)
	clone.Times = Times{}
	clone.Times.Merge(&f.Times)
	return &clone
}

// Identity is what a device says of itself. Its strings come from the wire.
type Identity struct {
	Vendor, Model, Revision, Name string
}

// Change is one kind of change to one object.
type Change struct {
	Action string // in the past tense: "wrote", "downloaded", "stopped the CPU"
	Object string // may be empty
	// Others marks the entry that counts an action's objects past the limit.
	Others bool
	Count  uint64
	// Frame and Time are those of the first.
	Frame uint64
	Time  int64
}

// Block is a report control block, and the frame that took it.
type Block struct {
	Name  string
	Frame uint64
}

// AddChange counts a change. Past the limit only new actions get an entry.
func (f *Flow) AddChange(action string, object []byte, frame uint64, time int64) {
	others := len(f.Changes) >= maxChanges && f.hasAction(action)
	for i := range f.Changes {
		known := &f.Changes[i]
		sameObject := !known.Others && known.Object == string(object)
		countsIt := sameObject || known.Others
		if known.Action == action && countsIt {
			known.Count++
			return
		}
	}
	change := Change{Action: action, Others: others, Count: 1, Frame: frame, Time: time}
	if !others {
		change.Object = string(object)
	}
	f.Changes = append(f.Changes, change)
}

func (f *Flow) hasAction(action string) bool {
	for i := range f.Changes {
		if f.Changes[i].Action == action {
			return true
		}
	}
	return false
}

// Hold notes that the client has taken a report control block.
func (f *Flow) Hold(name []byte, frame uint64) {
	for _, block := range f.Blocks {
		if block.Name == string(name) {
			return
		}
	}
	if len(f.Blocks) < maxBlocks {
		f.Blocks = append(f.Blocks, Block{Name: string(name), Frame: frame})
	}
}
