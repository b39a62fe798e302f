package xot

import (
	"net/netip"
	"strings"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

const (
	// collisionSpan is how long after a set-up that has been accepted one from the
	// other end still counts as a collision, and not as a return after a restart.
	collisionSpan = int64(10 * time.Second)

	// FastAttempts set-ups in a row, each within fastRetry of a failed one, are too many.
	FastAttempts = 3
	fastRetry    = int64(30 * time.Second) // a tenth of what RFC 1613 §6.5 suggests

	// maxFailing is how many PVCs' attempts are counted. Beyond it, all counts start anew.
	maxFailing = 256
)

// pvcTable relates the connections that set up the same PVC.
type pvcTable struct {
	// open has at most one entry for each open flow, so the limit on flows bounds it.
	open map[pvcKey]*pvcState
	// failing has the PVCs whose last set-up was not accepted.
	failing map[pvcKey]attempts
}

type attempts struct {
	count       uint64
	first, last proto.Event
}

type pvcKey struct{ initiator, responder pvcEnd }

func (k pvcKey) reversed() pvcKey { return pvcKey{initiator: k.responder, responder: k.initiator} }

type pvcEnd struct {
	host    netip.Addr
	channel Channel
}

func endOf(channel Channel, host record.Endpoint) pvcEnd {
	channel.Interface = strings.ToLower(channel.Interface) // names are case-blind (RFC 1613 §6.5)
	return pvcEnd{host: host.IP, channel: channel}
}

// add enters a PVC whose request has just been seen, and tells it of collisions and earlier attempts.
func (t *pvcTable) add(p *pvcState, ends *record.Ends) {
	if t.open == nil {
		t.open = map[pvcKey]*pvcState{}
		t.failing = map[pvcKey]attempts{}
	}
	p.key = pvcKey{
		initiator: endOf(p.Initiator, ends.Side[record.Client]),
		responder: endOf(p.Responder, ends.Side[record.Server]),
	}
	other := t.open[p.key.reversed()]
	t.open[p.key] = p
	if other != nil && p.collidesWith(other) {
		p.other = other
		p.Collided = true
		other.other = p
		other.Collided = true
	}
	t.countAttempt(p)
}

func (p *pvcState) collidesWith(earlier *pvcState) bool {
	longConnected := earlier.Accepted() && p.Request().At.Time-earlier.Request().At.Time > collisionSpan
	return earlier.other == nil && !earlier.Refused() && !longConnected
}

func (t *pvcTable) countAttempt(p *pvcState) {
	now := p.Request().At
	run, known := t.failing[p.key]
	if !known && len(t.failing) == maxFailing {
		clear(t.failing)
	}
	if !known || now.Time-run.last.Time > fastRetry {
		run = attempts{first: now}
	}
	run.count++
	run.last = now
	t.failing[p.key] = run
	p.Attempts = run.count
	p.FirstAttempt = run.first
}

func (t *pvcTable) forgetAttempts(p *pvcState) { delete(t.failing, p.key) }

// remove takes a PVC out. closed is its connection's FIN or RST, if there was one.
func (t *pvcTable) remove(p *pvcState, closed proto.Event) {
	if t.open[p.key] == p {
		delete(t.open, p.key)
	}
	if p.other == nil {
		return
	}
	if p.Accepted() && p.other.Accepted() {
		p.other.otherClosed = closed
	}
	p.other.other = nil
	p.other = nil
}
