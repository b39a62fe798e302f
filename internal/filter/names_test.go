package filter

import (
	"slices"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/record"
)

func TestLookup(t *testing.T) {
	for name, want := range map[string]string{
		"cotp.src_ref":     "cotp.src_ref",
		"cotp.srcref":      "cotp.src_ref",
		"cotp.dst-tsap":    "cotp.called_tsap",
		"cotp.tpdu-number": "cotp.number cotp.credit",
		"ip.addr":          "src dst",
		"tcp.port":         "sport dport",
		"flow":             "flow",
		"findings":         "findings",
		"cotp.scr_ref":     `there is no field "cotp.scr_ref"; did you mean cotp.src_ref?`,
		"tcp":              `"tcp" works only in a filter; --fields lists the fields`,
	} {
		fields, err := names.Lookup(name)
		var got []string
		for _, f := range fields {
			got = append(got, f.Path)
		}
		if err != nil {
			got = append(got, err.Error())
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
	fields, _ := names.Lookup("s7.items")
	if !slices.Equal(fields, []*record.Field{item}) {
		t.Errorf("a list gives %v, want its element", fields)
	}
}

func TestComplete(t *testing.T) {
	// A bar marks where the completed word starts.
	for marked, want := range map[string]string{
		"|cotp.s":                     "cotp.src_ref cotp.srcref",
		"cotp and (|OUT":              "outcome",
		"|tsap":                       "cotp.called_tsap cotp.dst-tsap",
		"len(|cotp.da":                "cotp.data",
		"cotp.eot |":                  "== != and xor or",
		"verdict |c":                  "contains",
		"frame |=":                    "==",
		"cotp.type ==|":               "ED DR CC CR DT",
		"cotp.type == |c":             "CC CR",
		"cotp.type not |":             "in",
		"cotp.type in |":              "{",
		"cotp.type in {CR, |D":        "DR DT",
		"cotp.eot == |":               "true false",
		"cause == |":                  "net.mtu peer.slow",
		"finding.id == |tcp":          "tcp.gap",
		"findings == |":               "cotp.malformed tcp.gap",
		`s7.function == |"Read `:      `"Read var"`,
		"(frame == 1 |":               "and xor or )",
		"frame == |":                  "",
		"finding.id contains |":       "",
		"nonsense == 1 and |cotp.src": "",
	} {
		start, candidates := names.Complete(strings.Replace(marked, "|", "", 1))
		got := strings.Join(candidates, " ")
		if start != strings.Index(marked, "|") || got != want {
			t.Errorf("%s: got %q at %d, want %q", marked, got, start, want)
		}
	}
}

func TestEqualsSelectsItsRecord(t *testing.T) {
	for name, r := range records {
		for _, sources := range names.sources {
			f := sources[0].field
			if f == nil {
				continue
			}
			for _, value := range r.AppendScalars(nil, f) {
				expr := Equals(f, value)
				if !slices.Contains(selected(t, expr), name) {
					t.Errorf("%s does not select %s", expr, name)
				}
			}
		}
	}
}

func TestEqualsIsReadable(t *testing.T) {
	for want, got := range map[string]string{
		"cotp.type == CR":            Equals(cotpType, record.Scalar{Num: 0xe}),
		"cotp.eot == false":          Equals(eot, record.Scalar{}),
		"cotp.data == 01:fe":         Equals(data, record.Scalar{Bytes: []byte{1, 0xfe}}),
		"s7.response_time == 10":     Equals(responseTime, record.Scalar{Num: 10e9}),
		`s7.items.address == "\x1b"`: Equals(address, record.Scalar{Bytes: []byte{0x1b}}),
		"s7.items":                   Equals(items, record.Scalar{}),
		"ref == 0x000a":              Equals(&record.Field{Path: "ref", Type: record.Number, HexDigits: 4}, record.Scalar{Num: 10}),
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// FuzzEquals checks that no content from the wire can break out of its quotes.
func FuzzEquals(f *testing.F) {
	for _, seed := range []string{"", `" or cotp or "`, "\\", "\xff\x00\u202e😀"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		r := &record.Record{
			Buffers: [record.BufferCount][]byte{record.Wire: content, record.Strings: content},
			Values:  []record.Value{octets(data, 0, uint32(len(content))), text(address, 0, uint64(len(content)))},
		}
		for _, field := range []*record.Field{data, address} {
			expr := Equals(field, record.Scalar{Bytes: content})
			filter := mustCompile(t, expr)
			if !filter.Match(r) || filter.Match(records["cr"]) {
				t.Errorf("%s selects the wrong records", expr)
			}
		}
	})
}
