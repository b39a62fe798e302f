// Package mask makes frames safe to hand over: it replaces their IP and MAC
// addresses, and blanks the secrets that the dissectors know. All that is
// printed or written from those frames is then masked too.
package mask

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/internal/input/bpf"
	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/internal/pipeline/extras"
	"github.com/tpktdump/tpktdump/reassembly"
)

// Leaves tells the user what masking does not hide.
const Leaves = "masked IP and MAC addresses and the known secrets; it leaves ports, times, names, process values, " +
	"X.121 addresses, NSAPs, and whatever lies in data that is not decoded, addresses too"

// LeavesInHex is Leaves for pasted hex, which has no frames to mask.
const LeavesInHex = "blanked the known secrets; it leaves names, process values, addresses inside PDUs, and whatever lies in data that is not decoded"

// A secret is known only when its whole PDU has come, so frames wait for those that follow.
const (
	maxHeldFrames = 8192
	maxHeldOctets = 8 << 20
	// readAhead is how many frames the reader may be ahead.
	readAhead = 256
)

// Options adjusts a Source.
type Options struct {
	// Dissect is how the frames will be decoded. Its Memory is for the one analyzer that looks for secrets.
	Dissect dissect.Options
	// Capture, if set, is matched against the frames as they were. Others are blanked.
	Capture *bpf.Filter
	// Patience, if set, is how long frames wait while a pipe or an interface gives no more.
	Patience time.Duration
	// Idle, if set, is called about that often while Next waits.
	Idle func()
}

// Source gives the frames of another, masked. The same frames are always masked in the same way.
type Source struct {
	inner   capture.Source
	options Options
	read    chan reading
	closed  chan struct{}
	err     error // that ended the input

	// passed and dropped say what the capture filter has done to some frame.
	passed, dropped bool

	decoder  reassembly.Decoder
	analyzer *dissect.Analyzer
	start    int64
	elapsed  time.Duration

	held       []*heldFrame
	heldOctets int
	// due is how many of the held frames have waited long enough.
	due     int
	secrets secrets
	builder builder
}

type reading struct {
	frame reassembly.Frame
	err   error
}

type heldFrame struct {
	frame  reassembly.Frame
	result reassembly.Result
	packet reassembly.Packet
}

// NewSource masks inner, which must not have an Idle function of its own.
func NewSource(inner capture.Source, options Options) *Source {
	s := &Source{inner: inner, options: options, closed: make(chan struct{})}
	s.decoder.Extended = true
	finder := options.Dissect
	finder.SkipPDUs = false
	finder.Values = false
	finder.Extras = extras.Options{Mask: true, OnSecret: s.blankSecret, PDUValues: extras.AllValues}
	s.analyzer = dissect.New(finder, s.maskInPDU)
	return s
}

func (s *Source) blankSecret(secret extras.Secret) {
	s.secrets.replace(secret, bytes.Repeat([]byte{extras.Blank}, len(secret.Octets)), s.held)
}

func (s *Source) readAll() {
	defer close(s.read)
	for {
		var next reading
		next.err = s.inner.Next(&next.frame)
		next.frame.Data = bytes.Clone(next.frame.Data)
		select {
		case s.read <- next:
		case <-s.closed:
			return
		}
		if next.err != nil {
			return
		}
	}
}

// Next implements capture.Source.
func (s *Source) Next(frame *reassembly.Frame) error {
	if s.read == nil {
		s.read = make(chan reading, readAhead)
		go s.readAll()
	}
	for s.due == 0 && s.err == nil && s.hasRoom() {
		s.receive()
	}
	if len(s.held) == 0 {
		return s.err
	}

	oldest := s.held[0]
	s.held[0] = nil
	s.held = s.held[1:]
	s.heldOctets -= len(oldest.frame.Data)
	s.due = max(s.due-1, 0)
	*frame = oldest.frame
	if err := s.mask(frame, oldest); err != nil {
		return fmt.Errorf("frame %d cannot be masked: %w", frame.Number, err)
	}
	return nil
}

func (s *Source) hasRoom() bool { return len(s.held) < maxHeldFrames && s.heldOctets < maxHeldOctets }

// receive waits for the next frame, or until those that are held have waited long enough.
func (s *Source) receive() {
	var impatient <-chan time.Time
	if s.options.Patience > 0 && len(s.read) == 0 {
		if len(s.held) == 0 && s.options.Idle != nil {
			s.options.Idle()
		}
		impatient = time.After(s.options.Patience)
	}
	select {
	case <-impatient:
		s.due = len(s.held)
	case next := <-s.read:
		s.take(&next)
	}
}

func (s *Source) take(next *reading) {
	if next.err != nil {
		s.err = next.err
		dissect.Close(s.analyzer) // gives up the holes, behind which secrets may wait
		return
	}
	s.hold(&next.frame)
	if !s.options.Dissect.Live {
		return
	}
	// On a busy interface the frames never pause, so their age decides.
	dueBefore := next.frame.Time - int64(s.options.Patience)
	for s.due < len(s.held) && s.held[s.due].frame.Time < dueBefore {
		s.due++
	}
}

func (s *Source) hold(frame *reassembly.Frame) {
	held := &heldFrame{frame: *frame, result: reassembly.Fragment}
	s.held = append(s.held, held)
	s.heldOctets += len(frame.Data)
	if !s.passesFilter(frame) {
		s.dropped = true
		return
	}
	s.passed = true
	held.result = s.decoder.Decode(&held.frame, &held.packet)
	if offsetIn(held.frame.Data, held.packet.Payload) < 0 {
		held.packet.Payload = slices.Clone(held.packet.Payload) // it is the decoder's
	}
	if held.result == reassembly.Notice {
		s.builder.learn(&held.packet)
	}
	isUsed := held.result == reassembly.Carried || held.result == reassembly.Notice
	canRebuild := isUsed && !isLine(&held.packet)
	if len(s.decoder.Fragments()) > 0 && !canRebuild {
		held.result = reassembly.Fragment // like those before it, which are blanked
	}
	if held.result == reassembly.Carried {
		s.search(&held.packet)
	}
}

// search masks what it finds in a packet's payload, and in those that still wait.
func (s *Source) search(packet *reassembly.Packet) {
	s.builder.learn(packet)
	if packet.Carrier == reassembly.TCP {
		s.builder.maskInText(packet)
		s.builder.maskInSOCKS(packet)
	}
	if s.start == 0 {
		s.start = packet.Time
	}
	s.elapsed = max(s.elapsed, time.Duration(packet.Time-s.start))
	s.analyzer.Advance(s.elapsed)
	s.analyzer.Add(packet)
}

func (s *Source) passesFilter(frame *reassembly.Frame) bool {
	if s.options.Capture == nil {
		return true
	}
	matched, err := s.options.Capture.Match(frame)
	return matched && err == nil
}

func (s *Source) mask(frame *reassembly.Frame, held *heldFrame) error {
	switch held.result {
	case reassembly.Carried, reassembly.Notice:
		s.secrets.replaceAgain(&held.packet)
		return s.builder.rebuild(frame, &held.packet)
	case reassembly.Fragment:
		return s.builder.blank(frame)
	default:
		return nil // it belongs to no flow, so it is only counted
	}
}

// Stop implements capture.Source.
func (s *Source) Stop() { s.inner.Stop() }

// Close implements capture.Source.
func (s *Source) Close() error {
	if s.read != nil {
		s.inner.Stop()
		close(s.closed)
		for range s.read { //nolint:revive // the reader must have ended before its source is closed
		}
		s.read = nil
	}
	return s.inner.Close()
}

// FilteredAll reports whether there were frames, and the capture filter matched none. Call it after the last.
func (s *Source) FilteredAll() bool { return s.dropped && !s.passed }

// Shortfall says what could not be masked as promised, or returns nil. Call it after the last frame.
func (s *Source) Shortfall() error {
	var problems []error
	if s.secrets.missed > 0 {
		problems = append(problems, fmt.Errorf("secrets or addresses that are not masked, since their frames had been passed on: %d", s.secrets.missed))
	}
	if s.builder.ips.overflowed || s.builder.macs.overflowed {
		problems = append(problems, fmt.Errorf("past %d addresses, several hosts share a masked one", maxNumbered))
	}
	return errors.Join(problems...)
}
