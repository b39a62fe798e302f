package pipeline

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/pipeline/extras"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// longLists has reads of ever more variables, of which the last fails, in S7 and in MMS.
func longLists() *traffic.Capture {
	capture := &traffic.Capture{}
	s7 := capture.DialCOTP("10.0.0.1:2000", "10.0.0.2:102", 1, 2)
	mms := capture.DialCOTP("10.0.0.3:2000", "10.0.0.4:102", 1, 2)
	var items, s7Values, mmsValues [][]byte
	var names []string
	for n := range 2 * extras.ElementsInLine {
		items = append(items, traffic.S7Item(0x84, 1, n, 0, 2, 2))
		s7.Client.Send(data(traffic.S7Read(n, items...)))
		s7.Server.Send(data(traffic.S7ReadAnswer(n, append(slices.Clone(s7Values), traffic.S7Failure(5))...)))
		s7Values = append(s7Values, traffic.S7Value(1, byte(n)))

		names = append(names, fmt.Sprint("bay/breaker", n))
		mms.Client.Send(data(traffic.OSIData(traffic.MMSRead(n, names...))))
		mms.Server.Send(data(traffic.OSIData(traffic.MMSReadResponse(n, append(slices.Clone(mmsValues), traffic.MMSFailure(10))...))))
		mmsValues = append(mmsValues, traffic.MMSFloat(float32(n)/4))
	}
	return capture
}

func TestLinesAreTheSameFromFewerFields(t *testing.T) {
	lines := func(onlyLines bool) (text string, fields int) {
		var config Config
		config.Dissect.Extras = extras.Options{PDUValues: extras.FirstValues, OnlyLines: onlyLines}
		format := output.NewText(output.TextOptions{})
		var all []byte
		_, err := New(config).Each(newReplay(longLists()), Hooks{Record: func(r *record.Record) error {
			all = format.Append(all, r)
			fields += len(r.Values)
			return nil
		}})
		noError(t, err)
		return string(all), fields
	}
	want, allFields := lines(false)
	got, fewerFields := lines(true)
	if got != want || strings.Count(got, " and 3 more") != 4 {
		t.Errorf("got:\n%swant:\n%s", got, want)
	}
	if fewerFields >= allFields {
		t.Errorf("%d fields for lines alone, and else %d", fewerFields, allFields)
	}
}
