package s7plus_test

import (
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/payloadtest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// Addresses: a checksum, an area, and a counted path.
const (
	symbolInDB1  = "00 88d0b88001 02 9376 0a"
	absoluteFlag = "00 52 05 9d34 03 14 01 03"
)

func request(function int, items string) []byte {
	return traffic.S7Plus(2, traffic.S7PlusRequest(function, 1, 0), traffic.Hex(items))
}

func response(function int, resultAndItems string) []byte {
	return traffic.S7Plus(2, traffic.S7PlusResponse(function, 1, traffic.Hex(resultAndItems)...))
}

var (
	readTwo       = request(getMulti, "02 0d"+symbolInDB1+absoluteFlag)
	firstFails    = response(getMulti, "01  02 000101 00  01 83ff6f 00")
	writeOne      = request(setMulti, "01 05"+symbolInDB1+"01 0007fffb 00")
	writeIsDone   = response(setMulti, "00 00")
	itemsDialogue = [][]byte{readTwo, firstFails, writeOne, writeIsDone}
)

func withValues(t *testing.T) *payloadtest.Flow {
	f := payloadtest.New(t)
	f.Out.WantValues = true
	return f
}

func TestTypes(t *testing.T) {
	for encoded, want := range map[string]string{
		"000101":               "data_type=BOOL;value=true;number=1;",
		"000680":               "data_type=SINT;value=-128;number=-128;",
		"0007fffb":             "data_type=INT;value=-5;number=-5;",
		"0008f9f260":           "data_type=DINT;value=-100000;number=-100000;",
		"0004868d20":           "data_type=UDINT;value=100000;number=100000;",
		"000bfffb":             "data_type=WORD;value=65531;number=65531;",
		"000ec247a8f6":         "data_type=REAL;value=-49.915;number=-49.915;",
		"000fbfb999999999999a": "data_type=LREAL;value=-0.1;number=-0.1;",
		"0015024f4b":           "data_type=WSTRING;value=OK;",
		"100a020102":           "data_type=BYTE;value=0102;",
	} {
		f := withValues(t)
		f.Client(request(getMulti, "01 05"+symbolInDB1))
		f.Server(response(getMulti, "00 01"+encoded+"00 00"))
		f.WantValues("operation=read;name=DB1/10;" + want)
	}
}

func TestAnItemFails(t *testing.T) {
	f := withValues(t)
	payloadtest.Equal(t, f.Client(readTwo), "S7plus request GetMultiVariables seq 1 DB1/10, M20.3")
	f.Server(firstFails)
	f.WantValues(
		"operation=read;name=DB1/10;error=wrong checksum of the symbol, error -17;",
		"operation=read;name=M20.3;data_type=BOOL;value=true;number=1;")
	f.WantFindings("note s7plus.error: request failed: GetMultiVariables DB1/10")
	payloadtest.Equal(t, f.Status().Requests.Worked, 1)
}

func TestAWriteIsToldWithOrWithoutItsAnswer(t *testing.T) {
	const written = "operation=write;name=DB1/10;data_type=INT;value=-5;number=-5;"
	f := withValues(t)
	f.Client(writeOne)
	f.Server(writeIsDone)
	f.Client(writeOne)
	f.WantValues(written)
	f.Finish(false)
	f.WantValues(written)
}

func TestItemsCutEverywhere(t *testing.T) {
	payloadtest.CutEverywhere(t, payloadtest.TSDU, itemsDialogue...)
}

func TestItemsAllocateNothing(t *testing.T) { payloadtest.WantNoAllocations(t, itemsDialogue...) }

func FuzzItems(f *testing.F) { payloadtest.Fuzz(f, payloadtest.TSDU, itemsDialogue...) }
