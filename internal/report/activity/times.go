package activity

// Limits of a series.
const (
	// maxSlots leaves room in a slice of 64 for the one that makes them too many.
	maxSlots = 63
	// firstSlotBits makes the first slots about 4 ms wide.
	firstSlotBits = 22
)

// Times sums up response times, and how they changed over time. The zero value is empty.
type Times struct {
	Histogram
	// Slots holds only the slots that have an answer, in order of time.
	Slots []Slot
	// widenings counts how often the slots were made twice as wide.
	widenings int
}

// Slot sums up the answers of one stretch of time. All times are in nanoseconds.
type Slot struct {
	Start   int64
	Count   int64
	Total   int64
	Longest int64
}

// Width is the stretch of time that a slot covers.
func (t *Times) Width() int64 { return 1 << (firstSlotBits + t.widenings) }

// LastSlotStart is a time at or just before the last answer, or 0 if there is none.
func (t *Times) LastSlotStart() int64 {
	if len(t.Slots) == 0 {
		return 0
	}
	return t.Slots[len(t.Slots)-1].Start
}

// Add counts an answer that came at a time, after waiting so long.
func (t *Times) Add(at, waited int64) {
	t.Histogram.Add(waited)
	t.addSlot(Slot{Start: at, Count: 1, Total: waited, Longest: waited})
}

// Merge adds all the answers of another Times.
func (t *Times) Merge(other *Times) {
	t.Histogram.Merge(&other.Histogram)
	for t.widenings < other.widenings {
		t.widenSlots()
	}
	for _, slot := range other.Slots {
		t.addSlot(slot)
	}
}

func (t *Times) addSlot(slot Slot) {
	slot.Start &^= t.Width() - 1
	place := len(t.Slots)
	for place > 0 && t.Slots[place-1].Start > slot.Start {
		place--
	}
	if place > 0 && t.Slots[place-1].Start == slot.Start {
		t.Slots[place-1].absorb(slot)
		return
	}
	t.Slots = append(t.Slots, Slot{})
	copy(t.Slots[place+1:], t.Slots[place:])
	t.Slots[place] = slot
	for len(t.Slots) > maxSlots {
		t.widenSlots()
	}
}

func (t *Times) widenSlots() {
	t.widenings++
	joined := t.Slots[:0]
	for _, slot := range t.Slots {
		slot.Start &^= t.Width() - 1
		last := len(joined) - 1
		if last >= 0 && joined[last].Start == slot.Start {
			joined[last].absorb(slot)
		} else {
			joined = append(joined, slot)
		}
	}
	t.Slots = joined
}

func (s *Slot) absorb(other Slot) {
	s.Count += other.Count
	s.Total += other.Total
	s.Longest = max(s.Longest, other.Longest)
}
