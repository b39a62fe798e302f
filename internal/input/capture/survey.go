package capture

import (
	"errors"
	"fmt"
	"io"

	"github.com/tpktdump/tpktdump/reassembly"
)

// maxSkippedNames is how many skipped files are named one by one.
const maxSkippedNames = 50

// survey finds the captures that inputs stand for.
type survey struct {
	inputs  []*input // captures, and whatever has a problem to report
	skipped []string // a notice for each other file
}

// examine adds an input, or the captures in it.
func (s *survey) examine(in *input) {
	if in.storage == folder && len(in.listing) > 0 {
		s.addMembers(in, in.listing, in.err)
		return
	}
	if in.storage == folder && in.err == nil {
		in.err = errNoCaptures
	}
	if in.err != nil {
		s.add(in)
		return
	}

	in.probing = in.canReopen()
	if err := in.open(); err != nil {
		in.finish(err)
		s.add(in)
		return
	}
	kind := in.identify()
	needsRandomAccess := kind == zipArchive || kind == netmonFile && isNetmon2(in.window)
	switch {
	case needsRandomAccess && in.randomAccess() == nil:
		s.examineCopy(in)
	case kind == zipArchive || kind == tarArchive:
		members, err := in.unpack(kind)
		s.addMembers(in, members, err)
	default:
		in.probe()
		s.add(in)
	}
}

// examineCopy goes on with a copy of the input's content in the temporary file.
func (s *survey) examineCopy(in *input) {
	copied, err := in.copyContent()
	if copied != nil {
		s.examine(copied)
	}
	in.finish(err)
	if err != nil {
		s.add(in)
	}
}

// addMembers examines the files of a folder or an archive. err is what kept it from giving more.
func (s *survey) addMembers(container *input, members []*input, err error) {
	var inner survey
	for _, member := range members {
		inner.examine(member)
	}
	if err == nil && len(inner.inputs) == 0 {
		err = errNoCaptures
		if container.member {
			inner.skipped = nil // an office document is a zip, and one line is enough for it
		}
	}
	s.inputs = append(s.inputs, inner.inputs...)
	s.skipped = append(s.skipped, inner.skipped...)
	container.finish(err)
	if err != nil {
		s.add(container)
	}
}

// add skips what is no capture, unless the user named it.
func (s *survey) add(in *input) {
	if other, ok := errors.AsType[*otherFile](in.err); ok && in.member {
		s.skipped = append(s.skipped, other.skipNotice(in.name))
		return
	}
	s.inputs = append(s.inputs, in)
}

func (s *survey) reportSkipped(shared *resources) {
	named := min(len(s.skipped), maxSkippedNames)
	for _, notice := range s.skipped[:named] {
		shared.notify(notice)
	}
	if len(s.skipped) > named {
		shared.notify(fmt.Sprintf("%d more files that are no captures were skipped", len(s.skipped)-named))
	}
}

// probe notes when an input begins, and leaves it unread. One that cannot be reopened is only started.
func (in *input) probe() {
	if !in.probing {
		in.start()
		return
	}
	var first reassembly.Frame
	if in.next(&first) {
		in.firstTime = first.Time
		in.release()
		return
	}
	// A file with no frames is read again, so that its notices are given.
	if errors.Is(in.err, io.EOF) {
		in.err = nil
	}
}
