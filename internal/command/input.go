package command

import (
	"fmt"
	"slices"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/internal/input/live"
)

// chooseInput falls back on standard input if nothing was named.
func (r *run) chooseInput() error {
	if len(r.Files) > 0 || r.isLive() {
		return nil
	}
	if !r.Hex && !isRedirected(r.streams.In) {
		return usagef("name a capture file, or an interface with -i")
	}
	r.Files = []string{standardStream}
	return nil
}

// inputName names the input in messages.
func (r *run) inputName() string {
	switch {
	case r.isLive():
		return r.Live.Interface
	case len(r.Files) > 1:
		return fmt.Sprintf("%s and %d more", r.Files[0], len(r.Files)-1)
	case r.Files[0] == standardStream:
		return "standard input"
	default:
		return r.Files[0]
	}
}

// inputPaths lists all that is read, none of which may be written.
func (r *run) inputPaths() []string {
	paths := slices.Concat(r.Files, r.Names.SCL)
	if r.Names.Tags != "" {
		paths = append(paths, r.Names.Tags)
	}
	return paths
}

// fileSource is capture files or a pipe, masked or not.
type fileSource interface {
	capture.Source
	Rereadable() bool
	Progress() (done, total int64)
	Annotation() capture.Annotation
	Comments() []string
}

// liveSource is an interface, masked or not.
type liveSource interface {
	capture.Source
	Dropped() uint64
}

// openSource opens the files or the interface. idle is called before a wait for
// input, and notice with news for the user.
func (r *run) openSource(idle func(), notice func(string)) (capture.Source, error) {
	if r.isLive() {
		return r.openInterface(idle, notice)
	}
	return r.openFiles(idle, notice), nil
}

func (r *run) openFiles(idle func(), notice func(string)) fileSource {
	options := capture.Options{Stdin: r.streams.In, Notice: notice}
	if !r.Mask {
		options.Idle = idle
	}
	r.files = capture.Open(r.Files, options)
	if !r.Mask {
		return r.files
	}
	masked := r.maskFiles(r.files, idle)
	r.masker = masked.Source
	return masked
}

func (r *run) openInterface(idle func(), notice func(string)) (capture.Source, error) {
	options := r.Live
	options.Notice = notice
	if !r.Mask {
		options.Idle = idle
	}
	capturing, err := live.Open(options)
	if err != nil {
		return nil, err
	}
	if !r.Mask {
		return capturing, nil
	}
	masked := r.maskInterface(capturing, idle)
	r.masker = masked.Source
	return masked, nil
}

// reopenFiles starts another pass over an input that is rereadable.
func (r *run) reopenFiles() fileSource { return r.asFirstRead(r.files.Reopen()) }

// asFirstRead makes a second pass give the same frames as the first: masked, if those were.
func (r *run) asFirstRead(files *capture.Files) fileSource {
	if r.Mask {
		return r.maskFiles(files, nil)
	}
	return files
}

// dropPrivileges is for when the interface and the output files are open.
func (r *run) dropPrivileges() error {
	if !r.isLive() {
		return nil
	}
	return live.DropPrivileges(live.Account{User: r.User, SavesFiles: r.Layout == Browser})
}

const noStreamInHex = "no TPKT or XOT in this hex, and no line is a whole TPDU, S7 PDU or X.25 packet; a stream starts with 03 00 for TPKT, 00 00 for XOT"

// decodeHex passes on the records of the pasted hex in all the files, as one connection.
func (r *run) decodeHex(emit func(*record.Record)) (record.Totals, error) {
	paste, err := capture.ReadHexFiles(r.Files, r.streams.In)
	totals := dissect.Messages(paste.Messages(), r.Pipeline.Dissect, emit)
	emit(&record.Record{Kind: record.Summary, Totals: &totals})
	return totals, err
}
