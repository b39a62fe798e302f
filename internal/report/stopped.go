package report

import (
	"fmt"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// findStoppedServers: a server closes unasked, and its port then refuses connections.
// It returns the problems with each such pair made one.
func findStoppedServers(problems []*Problem, devices *deviceTable) []*Problem {
	slices.SortFunc(problems, compareProblems)
	neighbours := byServer(problems)
	joined := map[*Problem]bool{}
	for _, refusal := range problems {
		server := devices.devices[refusal.Server]
		if refusal.Cause != cause.PeerPortClosed || refusal.scan || server == nil {
			continue
		}
		ending := endingBefore(refusal, neighbours[refusal.Server], server)
		if ending != nil {
			ending.becomeStopped(ending.Text, ending.Frames, refusal)
			ending.absorb(refusal)
			joined[refusal] = true
			continue
		}
		// An idle connection that the server closes is healthy, seen on its own.
		idle := server.findSpan(func(s *Span) bool { return closesBefore(s, refusal, server) })
		if idle != nil {
			text := fmt.Sprintf("The server closed its connection with %s.", idle.Peer)
			refusal.becomeStopped(text, []uint64{idle.serverClose}, refusal)
		}
	}
	return slices.DeleteFunc(problems, func(p *Problem) bool { return joined[p] })
}

func endingBefore(refusal *Problem, neighbours []*Problem, server *Device) *Problem {
	for _, p := range neighbours {
		ends := p.Cause == cause.PeerHungUp || p.Cause == cause.PeerAborted
		ofServer := p.Suspect == record.SuspectServer && p.Port == refusal.Port
		// A stranger that was refused all along shows nothing new.
		isNews := refusal.first.frame > p.first.frame || refusal.hasOnlyClientsOf(p)
		if ends && ofServer && isNews && refusesAfter(p.first.frame, refusal, server) {
			return p
		}
	}
	return nil
}

// closesBefore asks for more than endingBefore, because some servers close every connection.
func closesBefore(span *Span, refusal *Problem, server *Device) bool {
	closes := span.servesPort(refusal.Port) && span.Health == record.Healthy && span.serverClose != 0
	if !closes || !slices.Contains(refusal.Clients, span.Peer) || refusal.Since > span.End+related {
		return false
	}
	worksLater := func(s *Span) bool { return s.servesPort(refusal.Port) && s.worked && s.lastFlow > span.serverClose }
	return server.findSpan(worksLater) == nil && refusesAfter(span.serverClose, refusal, server)
}

// refusesAfter reports whether a port refuses connections after a frame, and has done no work in between.
func refusesAfter(frame uint64, refusal *Problem, server *Device) bool {
	next := refusal.first
	if next.frame < frame {
		next = refusal.last
	}
	worksOn := func(s *Span) bool {
		startsBetween := s.worked && s.lastFlow > frame && s.Flow < next.frame
		staysUp := s.Count == 1 && s.Flow < next.frame && s.lastAnswer > next.end
		return s.servesPort(refusal.Port) && (startsBetween || staysUp)
	}
	return next.frame > frame && server.findSpan(worksOn) == nil
}

func (p *Problem) becomeStopped(ending string, frames []uint64, refusal *Problem) {
	p.Diagnosis = record.Diagnosis{
		Cause:   cause.PeerStopped,
		Health:  record.Failed,
		Suspect: record.SuspectServer,
		Text: fmt.Sprintf("%s Then its port refused %s, so the server program had stopped, while its host still ran.",
			ending, cause.Counted(refusal.Flows, "new connection", "new connections")),
		Advice: cause.PeerStopped.Advice,
		Frames: cause.Proof(slices.Concat(frames, refusal.Frames)),
	}
}
