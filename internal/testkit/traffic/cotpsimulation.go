package traffic

import (
	"math/rand/v2"
	"slices"
	"time"
)

// Simulation lets two peers talk across a network with seeded delay and loss,
// and captures them somewhere between the two.
type Simulation struct {
	Capture
	Random *rand.Rand
	// Reliable makes the network a TCP connection: it keeps the order, and loss only delays.
	Reliable bool
	// Loss is the share of packets that is lost on each side of the capture point.
	Loss float64

	now     time.Duration
	pending []scheduled // by time
	// latest is the last arrival from each sender, at the capture point and at the receiver.
	latest [2][2]time.Duration
}

type scheduled struct {
	at     time.Duration
	action func()
}

// Delays on each side of the capture point.
const (
	maxSimulatedDelay   = 20 * time.Millisecond
	simulatedRetransmit = 200 * time.Millisecond
)

// NewSimulation returns a network that loses up to one packet in ten.
func NewSimulation(seed uint64, reliable bool) *Simulation {
	random := rand.New(rand.NewPCG(seed, 0))
	return &Simulation{Random: random, Reliable: reliable, Loss: random.Float64() / 20}
}

// Within returns a random time below limit.
func (s *Simulation) Within(limit time.Duration) time.Duration {
	return time.Duration(s.Random.Int64N(int64(limit)))
}

// After schedules an action.
func (s *Simulation) After(wait time.Duration, action func()) {
	at := s.now + wait
	place := len(s.pending)
	for place > 0 && s.pending[place-1].at > at {
		place--
	}
	s.pending = slices.Insert(s.pending, place, scheduled{at: at, action: action})
}

// Transmit sends a packet from peer 0 or 1. If it gets that far, capture is
// called to add its frames, and then deliver.
func (s *Simulation) Transmit(sender int, capture, deliver func()) {
	s.travel(&s.latest[sender][0], func() {
		s.Wait(max(s.now-s.waited, 0))
		capture()
		s.travel(&s.latest[sender][1], deliver)
	})
}

func (s *Simulation) travel(latest *time.Duration, arrive func()) {
	delay := s.Within(maxSimulatedDelay)
	lost := s.Random.Float64() < s.Loss
	if !s.Reliable {
		if !lost {
			s.After(delay, arrive)
		}
		return
	}

	if lost {
		delay += simulatedRetransmit
	}
	*latest = max(*latest, s.now+delay)
	s.After(*latest-s.now, arrive)
}

// Run plays the scheduled actions until there are none.
func (s *Simulation) Run() {
	for len(s.pending) > 0 {
		next := s.pending[0]
		s.pending = s.pending[1:]
		s.now = next.at
		next.action()
	}
}
