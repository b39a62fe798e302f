package reassembly

import (
	"slices"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/internal/container/pack"
)

// listStore packs connections into a list, the oldest first. Their streams stay as they are.
type listStore struct {
	codec pack.Codec
	list  []storedConn
}

type storedConn struct {
	packed pack.Packed
	stream *recorder
	used   time.Duration
}

func (s *listStore) Put(stream Stream, used time.Duration) bool {
	own := stream.(*recorder)
	s.codec.StartPacking()
	own.conn.Pack(&s.codec, own)
	packed, ok := s.codec.Finish()
	if ok {
		s.list = append(s.list, storedConn{packed: packed, stream: own, used: used})
	}
	return ok
}

func (s *listStore) Take(p *Packet) *Conn {
	i := slices.IndexFunc(s.list, func(stored storedConn) bool { return stored.stream.conn.sender(p) != neitherEnd })
	if i < 0 {
		return nil
	}
	return s.take(i)
}

func (s *listStore) take(i int) *Conn {
	stored := s.list[i]
	s.list = slices.Delete(s.list, i, i+1)
	stored.stream.conn = new(Conn)
	s.codec.StartUnpacking(stored.packed)
	stored.stream.conn.Pack(&s.codec, stored.stream)
	return stored.stream.conn
}

func (s *listStore) TakeOldest() *Conn { return s.take(0) }

func (s *listStore) OldestUse() time.Duration { return s.list[0].used }

func (s *listStore) Size() int { return 200 * len(s.list) }

// storedRig has one claimed connection, and a store.
func storedRig(t *testing.T) (r *rig, store *listStore, client *host) {
	r, client, _ = connected(t, false)
	store = new(listStore)
	r.SetStore(store)
	r.only().conn.Claim()
	r.add(client.polls(1)...)
	return r, store, client
}

func TestASilentConnectionIsPackedAndGoesOn(t *testing.T) {
	r, store, client := storedRig(t)
	r.PackSilent(time.Minute, 0)
	r.wait(time.Minute)
	r.PackSilent(time.Minute, 1)
	if len(store.list) != 0 {
		t.Fatal("packed before its time, or though it was to be spared")
	}
	r.PackSilent(time.Minute, 0)
	if len(store.list) != 1 || r.index.count != 0 {
		t.Fatalf("%d are packed, and %d in the index", len(store.list), r.index.count)
	}
	r.add(client.polls(1)...)
	r.only().want(60, 0)
}

func TestAConnectionWithAHoleIsNotPacked(t *testing.T) {
	r, store, client := storedRig(t)
	late := client.data(5)
	r.add(client.data(5))
	r.PackSilent(0, 0)
	if len(store.list) != 0 {
		t.Fatal("packed")
	}
	r.add(late)
	r.only().want(40, 0)
}

func TestAConnectionThatSharesItsEndsIsNotPacked(t *testing.T) {
	r, store, _ := storedRig(t)
	other, otherServer := newHosts(5_000_000)
	otherServer.seq = 7_000_000
	for _, p := range other.handshake() {
		p.Network = 6
		r.add(p)
	}
	r.wantStreams(2)
	r.PackSilent(0, 0)
	if len(store.list) != 0 {
		t.Error("packed, although its segments would now find the other")
	}
}
