package dissect

import (
	"fmt"
	"reflect"
	"slices"
	"testing"
	"unsafe"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// notPacked names the fields that need no packing, and says why.
var notPacked = map[string]string{
	"dissect.tcpFlow.analyzer":    "shared",
	"dissect.tcpFlow.member":      "it holds the packed flow",
	"dissect.tcpFlow.recognition": "nil once the protocol is known",
	"reassembly.Conn.stream":      "the flow itself",
	"reassembly.Conn.next":        "the table's",
	"reassembly.Conn.entry":       "the table's",
	"reassembly.End.Address":      "not every value is one; the records show it",
	"proto.Flow.Memory":           "shared",
	"proto.Flow.Pair":             "found by the addresses",
	"record.Ends.Flow":            "from the Conn",
	"record.Ends.TCP":             "always set",
	"record.Endpoint.Address":     "from the Conn",
	"record.Endpoint.IP":          "from the Conn",
	"record.Endpoint.Port":        "from the Conn",
	"record.Tally.Rule":           "shared",
	"dissect.decoder.analyzer":    "shared",
	"dissect.decoder.protocol":    "shared",
	"stream.Cutter.Framing":       "shared",
	"stream.Cutter.sink":          "the decoder",
	"cotp.Session.shared":         "shared",
	"payload.carried.protocol":    "shared",
	"exchange.Key.Protocol":       "shared",
	"xot.session.pvcs":            "shared",

	"circuit.content.openTransport": "shared",
}

// setByTraffic names the pointers to what is of no use while it is zero.
var setByTraffic = []string{"payload.Decoder.flow", "payload.carried.next"}

// fieldWalker changes each field of a flow in turn, and looks for the change after packing and unpacking.
type fieldWalker struct {
	t        *testing.T
	flow     *tcpFlow
	entered  []reflect.Type // the structs on the way to the current field
	compared int
	// wasSet tells of each field that only traffic can set whether that of any flow did.
	wasSet map[string]bool
}

// finder leads from a flow to one of its values. That is not valid if the way ends early.
type finder func(*tcpFlow) reflect.Value

func (find finder) then(step func(reflect.Value) reflect.Value) finder {
	return func(f *tcpFlow) reflect.Value {
		value := find(f)
		if !value.IsValid() {
			return value
		}
		return step(value)
	}
}

func (find finder) element(i int) finder {
	return find.then(func(list reflect.Value) reflect.Value {
		if i >= list.Len() {
			return reflect.Value{}
		}
		return list.Index(i)
	})
}

func (find finder) field(i int) finder {
	return find.then(func(owner reflect.Value) reflect.Value {
		field := owner.Field(i)
		return reflect.NewAt(field.Type(), unsafe.Pointer(field.UnsafeAddr())).Elem() // it may not be exported
	})
}

// roundTrip returns a copy that was packed and unpacked, or nil if the flow refuses to be packed.
func (w *fieldWalker) roundTrip() *tcpFlow {
	store := &w.flow.analyzer.packed
	store.codec.StartPacking()
	w.flow.pack(&store.codec)
	packed, ok := store.codec.Finish()
	if !ok {
		return nil
	}
	// Unpacking looks for the host pair, which a change of sides would hide.
	store.analyzer.pairs.pairs[w.flow.pairKey()] = new(hostPair)
	return store.read(&member{packed: packed})
}

func (w *fieldWalker) walk(name string, find finder) {
	value := find(w.flow)
	old := reflect.New(value.Type()).Elem()
	old.Set(value)
	defer value.Set(old)

	switch value.Kind() {
	case reflect.Struct:
		w.walkStruct(value.Type(), find)
	case reflect.Array:
		for i := range value.Len() {
			w.walk(name, find.element(i))
		}
	case reflect.Slice:
		value.Set(reflect.MakeSlice(value.Type(), 1, 1))
		w.walk(name, find.element(0))
	case reflect.Pointer:
		if slices.Contains(setByTraffic, name) && !w.isSet(name, value) {
			return
		}
		if value.IsNil() {
			value.Set(reflect.New(value.Type().Elem()))
		}
		if !w.isKept(find) {
			w.walk(name, find.then(reflect.Value.Elem))
		}
	case reflect.Interface:
		if w.isSet(name, value) {
			w.walk(name, find.then(reflect.Value.Elem).then(reflect.Value.Elem))
		}
	default:
		w.compare(name, find)
	}
}

func (w *fieldWalker) isSet(name string, value reflect.Value) bool {
	w.wasSet[name] = w.wasSet[name] || !value.IsNil()
	return !value.IsNil()
}

func (w *fieldWalker) walkStruct(owner reflect.Type, find finder) {
	if slices.Contains(w.entered, owner) {
		return
	}
	w.entered = append(w.entered, owner)
	for i := range owner.NumField() {
		name := fmt.Sprintf("%v.%s", owner, owner.Field(i).Name)
		if notPacked[name] == "" {
			w.walk(name, find.field(i))
		}
	}
	w.entered = w.entered[:len(w.entered)-1]
}

// isKept reports whether a pointer comes back as it is, or keeps the flow from being packed.
func (w *fieldWalker) isKept(find finder) bool {
	unpacked := w.roundTrip()
	return unpacked == nil || find(unpacked).IsValid() && find(unpacked).Equal(find(w.flow))
}

func (w *fieldWalker) compare(name string, find finder) {
	value := find(w.flow)
	switch {
	case value.Kind() == reflect.Bool:
		value.SetBool(!value.Bool())
	case value.Kind() == reflect.String:
		value.SetString(value.String() + "more")
	case value.CanInt():
		value.SetInt(value.Int() ^ 1)
	case value.CanUint():
		value.SetUint(value.Uint() ^ 1)
	default:
		w.t.Errorf("%s is a %v: teach this test to change one, or list it in notPacked", name, value.Kind())
		return
	}
	w.compared++
	unpacked := w.roundTrip()
	if unpacked != nil && (!find(unpacked).IsValid() || !find(unpacked).Equal(value)) {
		w.t.Errorf("%s is lost when its flow is packed: add it to its struct's pack method", name)
	}
}

func dialCOTPOnXOT(capture *traffic.Capture, client string) {
	conn := capture.Dial(client, xotServer)
	conn.Client.Send(traffic.X25Call("1234", "5678", traffic.X25Limits(7, 2), 3, 1, 1, 0))
	conn.Server.Send(traffic.X25Confirm())
	conn.Client.Send(traffic.X25Data(0, 0, traffic.CR(1, 0, 0)))
}

func dialTwoPayloads(capture *traffic.Capture, client string) {
	capture.DialS7(client, isoServer).Client.SendTSDU(traffic.OSIData(traffic.MMSRead(1, "bay/breaker")))
}

func TestEveryFieldOfAFlowIsPacked(t *testing.T) {
	wasSet := map[string]bool{}
	more := []idleConnection{{name: "COTP on XOT", dial: dialCOTPOnXOT}, {name: "two payloads", dial: dialTwoPayloads}}
	for _, kind := range slices.Concat(idleConnections, more) {
		analyzer := New(Options{}, func(*record.Record) {})
		addFrames(analyzer, kind.capture(1).Frames)
		w := fieldWalker{t: t, wasSet: wasSet}
		for stream := range analyzer.tcp.Streams {
			w.flow = stream.(*tcpFlow)
		}
		if w.roundTrip() == nil {
			t.Fatalf("%s is not packed", kind.name)
		}
		w.walk(kind.name, func(f *tcpFlow) reflect.Value { return reflect.ValueOf(f).Elem() })
		if w.compared < 300 {
			t.Errorf("only %d fields of %s were compared", w.compared, kind.name)
		}
	}
	for name, set := range wasSet {
		if !set {
			t.Errorf("%s is nil in all these flows: add one that has it", name)
		}
	}
}
