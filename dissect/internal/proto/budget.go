package proto

// DefaultMemory is one analyzer's memory, in octets, if no other amount is given.
const DefaultMemory = 16 << 20

// The parts of an analyzer's memory that the protocols get, in percent.
const (
	messagesPercent    = 13 // by default just over MaxMessage
	connectionsPercent = 12
	pendingPercent     = 12
	namesPercent       = 12
)

// Budget is the memory that the flows of one analyzer share, so that an idle
// flow holds next to none. The zero value is of DefaultMemory.
type Budget struct {
	// Connections is for transport connections that are multiplexed on a flow, beyond its first.
	Connections Quota
	// Pending is for requests that wait, beyond a flow's first.
	Pending Quota
	// Names is for what payloads learn: data sets, types, subscriptions.
	Names Quota
	// SpareRequests belongs to package exchange, so that an idle flow holds no request.
	SpareRequests Pool
	// Shapes belongs to package learned: the MMS types that the devices of this analyzer have in common.
	Shapes Pool

	unfinished Quota // TSDUs and messages that are being joined
	messages   Buffers
}

// Pool keeps objects for the flows of an analyzer to use again.
type Pool interface{ Size() int }

// NewBudget divides an analyzer's memory.
func NewBudget(octets int) Budget {
	part := func(percent int) Quota { return Quota{limit: octets / 100 * percent} }
	return Budget{
		Connections: part(connectionsPercent),
		Pending:     part(pendingPercent),
		Names:       part(namesPercent),
		unfinished:  part(messagesPercent),
	}
}

// Take reserves octets for unfinished messages, if there is room for them.
func (b *Budget) Take(octets int) bool { return b.unfinished.Take(octets) }

// Return frees octets that Take reserved.
func (b *Budget) Return(octets int) { b.unfinished.Return(octets) }

// Held counts the octets that Take has reserved.
func (b *Budget) Held() int { return b.unfinished.held }

// Quota counts octets against a limit. The zero value has an eighth of DefaultMemory.
type Quota struct {
	held, limit int
}

// Limit is the most octets that can be reserved.
func (q *Quota) Limit() int {
	if q.limit == 0 {
		return DefaultMemory / 8
	}
	return q.limit
}

// Take reserves octets, if there is room for them.
func (q *Quota) Take(octets int) bool {
	if q.held+octets > q.Limit() {
		return false
	}
	q.held += octets
	return true
}

// Return frees octets that Take reserved.
func (q *Quota) Return(octets int) { q.held -= octets }
