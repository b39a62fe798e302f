package command

import (
	"slices"

	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/internal/input/live"
	"github.com/tpktdump/tpktdump/internal/output/extract"
	"github.com/tpktdump/tpktdump/reassembly"
)

// annotatedSource is a source that can tell a frame hook what the capture says of a frame.
type annotatedSource interface {
	capture.Source
	annotate(frame *reassembly.Frame) extract.Frame
	// Comments returns those on whole files that have been met so far.
	Comments() []string
}

func withAnnotations(source capture.Source) annotatedSource {
	switch source := source.(type) {
	case *live.Capture:
		return &annotatedInterface{liveSource: source, described: capture.Interface{Name: source.Name()}}
	case *maskedInterface:
		return &annotatedInterface{liveSource: source}
	default:
		return &annotatedFiles{fileSource: source.(fileSource)}
	}
}

type annotatedInterface struct {
	liveSource
	described capture.Interface
}

func (a *annotatedInterface) annotate(frame *reassembly.Frame) extract.Frame {
	return extract.Frame{Frame: *frame, Annotation: capture.Annotation{Interface: &a.described}}
}

func (*annotatedInterface) Comments() []string { return nil }

// annotatedFiles remembers the annotations of two frames, since the pipeline's clock may read one ahead.
type annotatedFiles struct {
	fileSource
	latest [2]capture.Annotation // by the parity of the frame's number
}

func (a *annotatedFiles) Next(frame *reassembly.Frame) error {
	if err := a.fileSource.Next(frame); err != nil {
		return err
	}
	annotation := a.Annotation()
	kept := capture.Annotation{Interface: annotation.Interface}
	for _, comment := range annotation.Comments {
		kept.Comments = append(kept.Comments, slices.Clone(comment))
	}
	a.latest[frame.Number%2] = kept
	return nil
}

func (a *annotatedFiles) annotate(frame *reassembly.Frame) extract.Frame {
	return extract.Frame{Frame: *frame, Annotation: a.latest[frame.Number%2]}
}
