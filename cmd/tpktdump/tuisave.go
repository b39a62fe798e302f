package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"reflect"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/internal/input/spool"
	"github.com/tpktdump/tpktdump/internal/output/extract"
	"github.com/tpktdump/tpktdump/internal/pipeline"
	"github.com/tpktdump/tpktdump/reassembly"
)

// maxSpooled is the memory for the compressed frames of an input that cannot be read again.
const maxSpooled = 128 << 20

// saveFlow writes the frames of one flow as pcapng, for the terminal interface.
func (b *browsing) saveFlow(ctx context.Context, w io.Writer, flow *record.Ends, findings iter.Seq[*record.Record]) (remark string, err error) {
	file, err := extract.Create("-", nil, w)
	if err != nil {
		return "", err
	}
	file.Note(&record.Record{Kind: record.PDU, Ends: flow}, true)
	for finding := range findings {
		file.Note(finding, true)
	}
	fromStart := false
	visit := func(frame *reassembly.Frame, of uint64, earlier []uint64) error {
		fromStart = fromStart || frame.Number <= flow.Flow
		if of != flow.Flow && of != 0 { // a frame of no flow may prove to be a fragment of this one
			return nil
		}
		return file.Frame(frame, of, earlier)
	}
	if b.frames != nil {
		err = b.frames.Replay(visit)
	} else {
		err = b.readAgain(ctx, flow, visit)
	}
	if err = errors.Join(err, file.Close()); err != nil {
		return "", err
	}
	switch counts := file.Counts(); {
	case counts.Frames == 0:
		return "", fmt.Errorf("its frames were dropped at the cap of %d MiB", maxSpooled>>20)
	case !fromStart:
		return fmt.Sprintf("Its first frames were dropped at the cap of %d MiB.", maxSpooled>>20), nil
	case counts.LostFragments > 0:
		return fmt.Sprintf("It lacks %d IP fragments.", counts.LostFragments), nil
	default:
		return fmt.Sprintf("Frames: %d.", counts.Frames), nil
	}
}

// readAgain passes the frames of the files to visit, and checks that the flow is still among them.
func (b *browsing) readAgain(ctx context.Context, flow *record.Ends, visit spool.Visitor) error {
	config := b.settings.pipeline
	config.Dissect.SkipPDUs = true
	source := capture.Open(b.flags.files, capture.Options{})
	defer context.AfterFunc(ctx, source.Stop)()

	found := false
	_, readErr := pipeline.New(config).Each(source, pipeline.Hooks{Frame: visit, Record: func(r *record.Record) error {
		found = found || r.Kind == record.Flow && r.Ends.Flow == flow.Flow && reflect.DeepEqual(r.Ends, flow)
		return nil
	}})
	err := errors.Join(ctx.Err(), source.Close())
	if !found && err == nil {
		return errors.Join(readErr, errors.New("the capture has changed since it was read"))
	}
	return err // damage after the flow is on the screen already, and a failed write shows again at Close
}
