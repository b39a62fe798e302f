package s7

// The lists of items.
const (
	// In the parameters of a read or write, and of its answer.
	itemCountOffset = 1
	firstSpecOffset = 2

	// In cyclic data, which starts with a count. A subscription has an interval after that.
	cyclicCountSize        = 2
	subscriptionHeaderSize = 4
	maxItems               = 255
)

// resultKind says what the data of a PDU holds for each item.
type resultKind uint8

const (
	noResults   resultKind = iota
	newValues              // to be written
	readValues             // each with a return code
	returnCodes            // of a write
)

// variable is an item, or one area of an item that lists several, with its value or return code.
type variable struct {
	// spec is empty if the request is not known.
	spec []byte
	// located is set if the way of addressing is one that gives the item.
	located bool
	item
	// areas is how many areas the item lists, in the first of them; else 0.
	areas int
	result
}

// variables steps through the variables of a PDU.
type variables struct {
	variable

	left   int // items
	specs  []byte
	kind   resultKind
	values valueList

	// The rest of an item that lists areas. All share sharedCode if they have no results of their own.
	areaSpecs   []byte
	areaResults areaResults
	sharedCode  []byte
}

// jobSpecs returns the number of items that a read or write announces, and their specifications.
func (p *pdu) jobSpecs() (count int, specs []byte) {
	if len(p.params) < firstSpecOffset {
		return 0, nil
	}
	return int(p.params[itemCountOffset]), p.params[firstSpecOffset:]
}

// subscriptionSpecs is jobSpecs for a request for cyclic data.
func (p *pdu) subscriptionSpecs() (count int, specs []byte) {
	content := p.userContent()
	if len(content) < subscriptionHeaderSize {
		return 0, nil
	}
	return min(be16(content), maxItems), content[subscriptionHeaderSize:]
}

// cyclicValues returns the number of items in cyclic data, and their values. ok is false if the PDU has none.
func (p *pdu) cyclicValues() (count int, values valueList, ok bool) {
	content := p.userContent()
	if len(content) < cyclicCountSize || p.isPart() {
		return 0, values, false
	}
	return min(be16(content), maxItems), valueList{octets: content[cyclicCountSize:]}, true
}

// variables starts at the message's first variable. There are none if its service has no items.
func (m *message) variables() variables {
	var v variables
	switch {
	case m.service == read || m.service == write:
		v.left, v.specs = m.asked.jobSpecs()
		m.addJobResults(&v)
	case m.service.isSubscription():
		v.left, v.specs = m.asked.subscriptionSpecs()
		count, values, ok := m.cyclicValues()
		if ok && m.role != request {
			v.setResults(readValues, count, values)
		}
	}
	return v
}

func (m *message) addJobResults(v *variables) {
	count, _ := m.jobSpecs()
	hasResults := len(m.params) >= firstSpecOffset && (m.errorCode() == 0 || len(m.data) > 0)
	switch {
	case m.role == request && m.service == write:
		values, _ := parseValues(m.data, count, reserved)
		v.setResults(newValues, count, values)
	case m.role == request || !hasResults:
	case m.service == write:
		v.setResults(returnCodes, count, valueList{octets: m.data})
	default:
		values, _ := parseValues(m.data, count, success)
		v.setResults(readValues, count, values)
	}
}

func (v *variables) setResults(kind resultKind, count int, values valueList) {
	v.kind = kind
	v.left = count
	v.values = values
}

// next moves to the next variable, and reports whether there is one.
func (v *variables) next() bool {
	if len(v.areaSpecs) > 0 {
		v.nextArea()
		return true
	}
	if v.left == 0 {
		return false
	}
	v.left--
	v.spec, v.specs = nextSpec(v.specs)
	v.nextResult()
	v.areas = 0
	v.located = isAnyPointer(v.spec)
	if v.located {
		v.item = parseAnyPointer(v.spec)
		return true
	}
	v.item = item{}
	v.areaSpecs = areaSpecs(v.spec)
	if len(v.areaSpecs) > 0 {
		v.firstArea()
	}
	return len(v.spec) > 0 || len(v.code) > 0
}

func (v *variables) nextResult() {
	switch v.kind {
	case noResults:
		v.result = result{}
	case returnCodes:
		v.result = result{}
		v.code, v.values.octets = cut(v.values.octets, returnCodeSize)
	case newValues:
		v.result = v.values.next()
		v.code = nil
	case readValues:
		v.result = v.values.next()
	}
}

func (v *variables) firstArea() {
	v.sharedCode = v.code
	v.areaResults = nil
	if areaResults(v.value).fit(v.areaSpecs) {
		v.areaResults = v.value
	}
	count := len(v.areaSpecs) / areaSpecSize
	v.nextArea()
	v.areas = count
}

func (v *variables) nextArea() {
	v.spec, v.areaSpecs = cut(v.areaSpecs, areaSpecSize)
	v.item = parseArea(v.spec)
	v.located = true
	v.areas = 0
	if v.areaResults == nil {
		v.result = result{code: v.sharedCode}
	} else {
		v.result, _ = v.areaResults.next(v.count)
	}
}
