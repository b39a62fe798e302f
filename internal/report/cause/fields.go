package cause

import (
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/fields"
)

// Fields are those of a diagnosis, which a problem has too.
type Fields struct {
	id, health, suspect, text, advice, frames, frame fields.Field
}

// DefineFields defines them inside parent.
func DefineFields(parent fields.Field) *Fields {
	healths := []string{record.Degraded: record.Degraded.String(), record.Failed: record.Failed.String()}
	var suspects []string
	for suspect := record.NoSuspect; suspect <= record.SuspectNetwork; suspect++ {
		suspects = append(suspects, suspect.String())
	}

	f := new(Fields)
	f.id = parent.Text("id", "The cause")
	f.health = parent.Enum("health", "How bad it is", healths)
	f.suspect = parent.Enum("suspect", "Where the fault most likely lies, if the trace can tell", suspects)
	f.text = parent.Text("text", "What happened, with its numbers")
	f.advice = parent.Text("advice", "What to try")
	f.frames = parent.List("frames", "At most eight frames that prove it")
	f.frame = f.frames.Number("", "A frame's number")
	return f
}

// Describe adds a diagnosis to the record.
func (f *Fields) Describe(b *fields.Builder, d *record.Diagnosis) {
	b.String(f.id, d.Cause.ID, nil)
	b.Number(f.health, int(d.Health), nil)
	if d.Suspect != record.NoSuspect {
		b.Number(f.suspect, int(d.Suspect), nil)
	}
	b.String(f.text, d.Text, nil)
	b.String(f.advice, d.Advice, nil)
	b.Open(f.frames, nil)
	for _, frame := range d.Frames {
		b.Number64(f.frame, frame, nil)
	}
	b.Close()
}
