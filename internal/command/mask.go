package command

import (
	"time"

	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/internal/input/live"
	"github.com/tpktdump/tpktdump/internal/pipeline/mask"
)

// How long frames wait for the rest of a secret that may have begun in them.
const (
	pipePatience = time.Second
	livePatience = 40 * time.Millisecond
)

// prepareMask takes from the pipeline what only the masking source can do.
func (r *run) prepareMask() {
	if r.Hex { // there are no frames to mask
		r.Pipeline.Dissect.Extras.Mask = true
		return
	}
	// An SCL file has the real addresses, so reports that only their server tells apart stay unnamed.
	// The frames are decoded twice, so each side gets half of the memory.
	r.Pipeline.Dissect.Memory /= 2
	r.masking = mask.Options{Dissect: r.Pipeline.Dissect, Capture: r.Pipeline.Capture}
	r.masking.Dissect.Memory *= r.Pipeline.Analyzers
	r.Pipeline.Capture = nil
}

// maskedFiles keeps back all that the files say beside their frames: comments, and the names of interfaces.
type maskedFiles struct {
	*mask.Source
	files *capture.Files
}

// maskFiles masks files that were opened with no Idle function. idle may be nil.
func (r *run) maskFiles(files *capture.Files, idle func()) *maskedFiles {
	options := r.masking
	if idle != nil && !files.Rereadable() {
		options.Patience = pipePatience
		options.Idle = idle
	}
	return &maskedFiles{Source: mask.NewSource(files, options), files: files}
}

func (m *maskedFiles) Rereadable() bool { return m.files.Rereadable() }

func (m *maskedFiles) Progress() (done, total int64) { return m.files.Progress() }

func (*maskedFiles) Annotation() capture.Annotation { return capture.Annotation{} }

func (*maskedFiles) Comments() []string { return nil }

type maskedInterface struct {
	*mask.Source
	capturing *live.Capture
}

// maskInterface masks an interface that was opened with no Idle function.
func (r *run) maskInterface(capturing *live.Capture, idle func()) *maskedInterface {
	options := r.masking
	options.Patience = livePatience
	options.Idle = idle
	return &maskedInterface{Source: mask.NewSource(capturing, options), capturing: capturing}
}

func (m *maskedInterface) Dropped() uint64 { return m.capturing.Dropped() }

// publicName names the input in output that may be handed over.
func (r *run) publicName() string {
	if r.Mask {
		return "a masked capture"
	}
	return r.inputName()
}

// sayWhatMaskingLeaves is for the end of a run.
func (r *run) sayWhatMaskingLeaves() {
	if r.masker == nil {
		r.say(mask.LeavesInHex)
		return
	}
	r.say(mask.Leaves)
	if err := r.masker.Shortfall(); err != nil {
		r.say(err.Error())
	}
}
