package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"reflect"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output/extract"
	"github.com/tpktdump/tpktdump/internal/pipeline"
	"github.com/tpktdump/tpktdump/reassembly"
)

// flowSaver writes the frames of one flow.
type flowSaver struct {
	flow   *record.Ends
	file   *extract.File
	stream *extract.Stream
	// files is what the frames are read from again, or nil for a spool.
	files annotatedSource
	// sawStart is set if the frames given reach back to the flow's first.
	sawStart bool
}

// saveFlow writes the frames of one flow as pcapng, for the terminal interface.
func (b *browsing) saveFlow(ctx context.Context, w io.Writer, flow *record.Ends, findings iter.Seq[*record.Record]) (remark string, err error) {
	saver := &flowSaver{flow: flow, file: extract.NewFile(w)}
	saver.stream = extract.NewStream(saver.file, b.outputMemory())
	saver.stream.Add(&record.Record{Kind: record.PDU, Ends: flow}, true)
	for finding := range findings {
		saver.stream.Add(finding, true)
	}
	if b.spool != nil {
		err = b.spool.Replay(saver.addFrame)
	} else {
		err = saver.readAgain(ctx, b.reopenFiles(), b.secondPassConfig())
	}
	if err := errors.Join(err, saver.file.Finish()); err != nil {
		return "", err
	}

	const dropped = "were dropped for want of room; --memory gives more"
	counts := saver.stream.End()
	switch {
	case counts.Frames == 0:
		return "", errors.New("its frames " + dropped)
	case !saver.sawStart:
		return "Its first frames " + dropped + ".", nil
	case counts.LostFragments > 0:
		return fmt.Sprintf("It lacks %d IP fragments.", counts.LostFragments), nil
	default:
		return fmt.Sprintf("Frames: %d.", counts.Frames), nil
	}
}

func (s *flowSaver) addFrame(frame *reassembly.Frame, flow uint64, earlier []uint64) error {
	if frame.Number <= s.flow.Flow {
		s.sawStart = true
	}
	if flow != s.flow.Flow && flow != 0 { // a frame of no flow may prove to be a fragment of this one
		return nil
	}
	annotated := extract.Frame{Frame: *frame}
	if s.files != nil {
		annotated = s.files.annotate(frame)
		if flow != 0 && frame.Number == flow {
			s.file.Begin(s.files.Comments())
		}
	}
	return s.stream.AddFrame(&annotated, flow, earlier)
}

// readAgain takes the frames from the files, and checks that the flow is still among them.
func (s *flowSaver) readAgain(ctx context.Context, files fileSource, config pipeline.Config) error {
	s.files = withAnnotations(files)
	p := pipeline.New(config)
	release := context.AfterFunc(ctx, p.Stop)
	defer release()

	found := false
	lookForFlow := func(r *record.Record) error {
		if r.Kind == record.Flow && r.Ends.Flow == s.flow.Flow {
			found = reflect.DeepEqual(r.Ends, s.flow)
		}
		return nil
	}
	_, readErr := p.Each(s.files, pipeline.Hooks{Frame: s.addFrame, Record: lookForFlow})
	if err := errors.Join(ctx.Err(), files.Close()); err != nil {
		return err
	}
	if !found {
		return errors.Join(readErr, errors.New("the capture has changed since it was read"))
	}
	return nil // damage after the flow is on the screen already, and a failed write shows again at Finish
}
