package s7

// walk steps through the items of a PDU, and joins each address with its value or return code.
type walk struct {
	item
	code, value []byte // empty where the item has none
	// short is set if the PDU ends before this item does. The walk ends there too.
	short bool

	left          int
	specs, values []byte
	own           bool // the addresses are in this PDU, not repeated from its request
	results       results
}

// results says what a PDU's data holds for each item.
type results uint8

const (
	noResults   results = iota
	newValues           // to be written
	readValues          // each with a return code
	returnCodes         // of a write
)

// items starts a walk, which is empty if the service has no items.
func (m *message) items() walk {
	w := walk{own: m.role == request}
	switch m.service {
	case read, write:
		m.jobItems(&w)
	case cyclicRead, readOnChange, modifyOnChange:
		m.cyclicItems(&w)
	}
	return w
}

func (m *message) jobItems(w *walk) {
	w.left, w.specs = itemList(m.subject)
	w.values = m.data
	switch {
	case m.role == request && m.service == write:
		w.results = newValues
	case m.role == answer && len(m.params) >= 2 && (m.errorCode() == 0 || len(m.data) > 0):
		w.left, w.results = int(m.params[1]), readValues
		if m.service == write {
			w.results = returnCodes
		}
	}
}

// cyclicItems reads a subscription, which has a count, an interval and
// addresses, or its data, which has a count and values.
func (m *message) cyclicItems(w *walk) {
	const countSize, subscriptionSize, maxItems = 2, 4, 255
	if asked := userPayload(m.subject); len(asked) >= subscriptionSize {
		w.left, w.specs = be16(asked), asked[subscriptionSize:]
	}
	if given := userPayload(m.data); m.role != request && len(given) >= countSize && !m.fragmented() {
		w.left, w.values, w.results = be16(given), given[countSize:], readValues
	}
	w.left = min(w.left, maxItems)
}

func (w *walk) next() bool {
	if w.left == 0 || w.short {
		return false
	}
	w.left--
	var whole bool
	w.specs, whole = w.item.next(w.specs)
	if !whole && !w.own && w.results == noResults {
		return false // the copy of the request ends here
	}
	w.short = !whole && w.own
	switch w.results {
	case newValues, readValues:
		w.code, w.value, w.values, whole = nextValue(w.values)
		w.short = w.short || !whole
		if w.results == newValues {
			w.code = nil
		}
	case returnCodes:
		w.code, w.values = cut(w.values, 1)
		w.short = len(w.code) == 0
	}
	return true
}
