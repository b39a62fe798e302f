package s7plus

// item is a variable that a request names, with its value or its error.
type item struct {
	// number counts from 1.
	number uint64
	// located is false if the request is not known.
	located bool
	address address

	hasValue bool
	value    value
	result   returnValue
}

// items steps through the items of a GetMultiVariables or SetMultiVariables.
// Values and errors come in two lists of their own, each entry with its item's number.
type items struct {
	item

	addresses    cursor
	addressCount uint64
	values       numberedList
	errors       numberedList
}

// numberedList is a list whose entries have rising numbers. It ends with the number 0.
type numberedList struct {
	cursor
	// next is the number of the entry at the cursor, or 0.
	next uint64
}

func listAt(c cursor) numberedList {
	next := c.unsigned()
	return numberedList{cursor: c, next: next}
}

func (l *numberedList) advance() {
	previous := l.next
	l.next = l.unsigned()
	if l.next <= previous {
		l.next = 0
	}
}

func hasItems(function int) bool {
	return function == getMultiVariables || function == setMultiVariables
}

// itemsOf joins a request with its response. Either may be nil.
func itemsOf(asked, answer data) items {
	var all items
	if asked != nil {
		all.addRequest(asked)
	}
	if answer != nil && hasItems(answer.function()) {
		all.addResponse(answer)
	}
	return all
}

func (all *items) addRequest(asked data) {
	// With an object, the items are its attributes, or were listed when it was created.
	object, ok := asked.object()
	if !ok || object != 0 || !hasItems(asked.function()) {
		return
	}
	c := cursor{rest: asked[objectEnd:]}
	all.addressCount = c.unsigned()
	c.unsigned() // how many numbers the addresses have in all
	all.addresses = c
	if asked.function() != setMultiVariables {
		return
	}
	for i := uint64(0); i < all.addressCount && !c.failed; i++ {
		c.nextAddress()
	}
	all.values = listAt(c)
}

func (all *items) addResponse(answer data) {
	result, _, rest := answer.result()
	if result&extensionFlag != 0 {
		return
	}
	if answer.function() == getMultiVariables {
		all.values = listAt(rest)
		skipped := all.values
		for skipped.next != 0 {
			skipped.nextValue()
			skipped.advance()
		}
		rest = skipped.cursor
	}
	all.errors = listAt(rest)
}

// next moves to the next item, and reports whether there is one.
func (all *items) next() bool {
	all.item = item{number: all.number + 1}
	if all.number <= all.addressCount {
		all.address = all.addresses.nextAddress()
		all.located = !all.addresses.failed
	}
	if all.values.next == all.number {
		all.value = all.values.nextValue()
		all.hasValue = !all.values.failed
		all.values.advance()
	}
	if all.errors.next == all.number {
		all.result = returnValue(all.errors.unsigned())
		all.errors.advance()
		if all.result&extensionFlag != 0 {
			all.errors.next = 0
		}
	}
	return all.located || all.hasValue || all.result.errorCode() != 0
}

func (it *item) isVariable() bool { return it.located && it.address.isVariable() }
