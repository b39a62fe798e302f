package capture

// dialectSample is how many octets of a file's records are looked at: enough for several of full size.
const dialectSample = 8 << 10

// pcapDialects have the magic number of an ordinary file, but longer record headers.
var pcapDialects = []struct {
	name           string
	usual, records int // the size of a record header: by the magic number, and in fact
}{
	{"Nokia's variant of pcap", pcapRecordHeader, pcapRecordHeader + 4},
	{"Red Hat 6.1's variant of pcap", pcapRecordHeader, modifiedRecordHeader},
	{"SuSE 6.3's variant of pcap", modifiedRecordHeader, modifiedRecordHeader + 4},
}

// dialectOf names the dialect in which the first records make more sense than
// in the layout that the magic number gives, or returns "".
func (l pcapLayout) dialectOf(records []byte) string {
	records = records[:min(len(records), dialectSample)]
	best := ""
	mostRecords := max(l.countPlausible(records, l.recordHeader), 1)
	for _, dialect := range pcapDialects {
		if dialect.usual != l.recordHeader {
			continue
		}
		count := l.countPlausible(records, dialect.records)
		if count > mostRecords {
			best = dialect.name
			mostRecords = count
		}
	}
	return best
}

// countPlausible counts the record headers that follow one another, if each has that size.
func (l pcapLayout) countPlausible(records []byte, headerSize int) int {
	const year = 365 * 24 * 3600
	count := 0
	for at := 0; at+pcapRecordHeader <= len(records); count++ {
		header := records[at:]
		sinceFirst := int64(l.order.uint32(header[pcapSecondsAt:])) - int64(l.order.uint32(records[pcapSecondsAt:]))
		fraction := int64(l.order.uint32(header[pcapFractionAt:])) * l.tick
		captured := l.order.uint32(header[pcapCapturedAt:])
		wireLength := l.order.uint32(header[pcapWireLengthAt:])

		timeFits := fraction < second && -year < sinceFirst && sinceFirst < year
		lengthsFit := 0 < captured && captured <= wireLength && wireLength <= maxFrame
		if !timeFits || !lengthsFit {
			break
		}
		at += headerSize + int(captured)
	}
	return count
}
