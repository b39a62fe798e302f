package dissect

import (
	"hash/maphash"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/diagnose"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/tcpfacts"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/container/aging"
	"github.com/tpktdump/tpktdump/reassembly"
)

// Limits on what is remembered of host pairs, and on how far their connections are searched.
const (
	maxIdlePairs = 512 // in one analyzer, with no open flow
	maxAccepted  = 8   // connect requests of one pair
	maxCounted   = 256 // open connections that are counted
	maxConsulted = 16  // open connections whose facts are read
)

// addressPair holds the client's address, and then the server's.
type addressPair [2]reassembly.Address

// bothWays returns the pair of a packet if its sender is the client, and if it is the server.
func bothWays(p *reassembly.Packet) [2]addressPair {
	return [...]addressPair{record.Client: {p.Src, p.Dst}, record.Server: {p.Dst, p.Src}}
}

// hostPair is what the TCP connections from one client to one server know of each other.
type hostPair struct {
	proto.Pair
	newest *member // the open flows are linked from here
	past   *past   // nil until a flow has ended
}

// past is what a pair's ended flows have shown.
type past struct {
	key      pairKey
	entry    aging.Entry[*hostPair] // queued while the pair has no open flow
	ttl      [2]tcpfacts.TTLRange
	worked   bool
	accepted []acceptance
}

// acceptance is a connect request that got a yes.
type acceptance struct {
	port   uint16
	layer  uint8
	target string
}

// pairKey stands for an addressPair, in a sixth of the room. The hash has a random
// seed, so no traffic can be made to collide, and by chance 64 bits do not.
type pairKey uint64

var pairSeed = maphash.MakeSeed()

type pairTable struct {
	pairs map[pairKey]*hostPair
	idle  aging.Queue[*hostPair]
	// idleLearned is how much the idle pairs have taken from Budget.Names.
	idleLearned int
}

func (f *tcpFlow) pairKey() pairKey {
	client := &f.conn.Ends[f.end(record.Client)]
	server := &f.conn.Ends[f.end(record.Server)]
	return pairKey(maphash.Comparable(pairSeed, addressPair{client.Address, server.Address}))
}

func (f *tcpFlow) serverPort() uint16 { return f.conn.Ends[f.end(record.Server)].Port }

// findPair may return nil for a flow that has carried nothing, and so has not joined its pair.
func (f *tcpFlow) findPair() *hostPair { return f.analyzer.pairs.pairs[f.pairKey()] }

// joinPair is called when a flow turns out to carry a protocol.
func (f *tcpFlow) joinPair() {
	table := &f.analyzer.pairs
	pair := f.findPair()
	switch {
	case pair == nil:
		pair = new(hostPair)
		table.pairs[f.pairKey()] = pair
	case pair.newest == nil:
		table.endIdleness(pair)
	}
	table.leaveRoomToLearn(&f.analyzer.budget)

	f.flow.Pair = &pair.Pair
	f.member = &member{older: pair.newest, flow: f, serverPort: f.serverPort()}
	if pair.newest != nil {
		pair.newest.newer = f.member
	}
	pair.newest = f.member
	if f.conn.Handshake && f.observer.Established() {
		f.replaceStalled()
	}
}

// replaceStalled tells the pair's connections that get no answers that a new one works.
func (f *tcpFlow) replaceStalled() {
	now := f.observer.Last()
	packed := &f.analyzer.packed
	var room tcpFlow
	for m := range f.others(maxConsulted) {
		lastTry, stalled := packed.readObserved(m, &room).observer.Stalled()
		if stalled && now.Time-lastTry <= tcpfacts.LongSilence {
			packed.change(m, func(other *tcpFlow) { other.flow.needTrouble().replacement = now })
		}
	}
}

// leavePair keeps what an ended flow has shown, for the pair's later ones.
func (f *tcpFlow) leavePair(c *diagnose.Case) {
	pair := f.findPair()
	m := f.member
	if m.newer != nil {
		m.newer.older = m.older
	} else {
		pair.newest = m.older
	}
	if m.older != nil {
		m.older.newer = m.newer
	}

	if pair.past == nil {
		pair.past = &past{key: f.pairKey()}
		pair.past.entry.Item = pair
	}
	pair.past.learn(f, &c.Status)
	if pair.newest == nil {
		f.analyzer.retirePair(pair)
	}
}

func (p *past) learn(f *tcpFlow, status *proto.Status) {
	for _, side := range bothSides {
		ttl := f.observer.TTL(f.end(side))
		if ttl.High != 0 {
			p.ttl[side] = ttl
		}
	}
	p.worked = p.worked || status.Requests.Worked > 0
	for i := range status.Layers {
		setup := &status.Layers[i].Setup
		request := acceptance{port: f.serverPort(), layer: uint8(i), target: setup.Target}
		if setup.Accepted() && !slices.Contains(p.accepted, request) && len(p.accepted) < maxAccepted {
			p.accepted = append(p.accepted, request)
		}
	}
}

func (a *Analyzer) retirePair(pair *hostPair) {
	table := &a.pairs
	table.idle.Touch(&pair.past.entry, int64(a.elapsed))
	table.idleLearned += pair.Size()
	if table.idle.Len() <= maxIdlePairs {
		return
	}
	oldest := table.idle.Oldest()
	table.endIdleness(oldest)
	delete(table.pairs, oldest.past.key)
	oldest.Forget(&a.budget)
}

func (t *pairTable) endIdleness(pair *hostPair) {
	pair.past.entry.Remove()
	t.idleLearned -= pair.Size()
}

// leaveRoomToLearn has the oldest idle pairs forget their names, which would else crowd out those of open flows.
func (t *pairTable) leaveRoomToLearn(budget *proto.Budget) {
	const idleShare = 4 // a quarter
	for pair := range t.idle.All {
		if t.idleLearned <= budget.Names.Limit()/idleShare {
			return
		}
		t.idleLearned -= pair.Size()
		pair.Forget(budget)
	}
}

// others yields the newest of the pair's other open flows to the same port.
func (f *tcpFlow) others(limit int) func(yield func(*member) bool) {
	return func(yield func(*member) bool) {
		pair := f.findPair()
		if pair == nil {
			return
		}
		for other := pair.newest; other != nil && limit > 0; other = other.older {
			limit--
			if other != f.member && other.serverPort == f.serverPort() && !yield(other) {
				return
			}
		}
	}
}

// countOthers notes how many connections the client holds just as this one is closed.
func (f *tcpFlow) countOthers(now int64) {
	var room tcpFlow
	for m := range f.others(maxCounted) {
		other := f.analyzer.packed.readObserved(m, &room)
		if other.observer.Closed() {
			continue
		}
		trouble := f.flow.needTrouble()
		trouble.open++
		if other.observer.Idle(other.started, now) {
			trouble.idle++
		}
	}
}

// history returns what the pair did on its other connections.
func (f *tcpFlow) history(c *diagnose.Case) diagnose.History {
	var known past
	pair := f.findPair()
	if pair != nil && pair.past != nil {
		known = *pair.past
		known.accepted = slices.Clip(known.accepted)
	}
	for m := range f.others(maxConsulted) {
		other := f.analyzer.packed.read(m)
		status := other.flow.status()
		known.learn(other, &status)
	}

	history := diagnose.History{Worked: known.worked, TTL: known.ttl}
	history.OneWay = known.ttl[record.Client].High != 0 && known.ttl[record.Server].High == 0
	for i := range c.Layers {
		request := acceptance{port: f.serverPort(), layer: uint8(i), target: c.Layers[i].Setup.Target}
		if !slices.Contains(known.accepted, request) {
			break
		}
		history.Accepted = true
		history.AcceptedLayers++
	}
	trouble := f.flow.trouble
	if trouble != nil {
		history.Open = trouble.open
		history.Idle = trouble.idle
		history.Replacement = trouble.replacement
	}
	return history
}
