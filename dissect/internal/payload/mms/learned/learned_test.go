package learned

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/names/mmstype"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

const testMemory = 1 << 20

func newFlow() *proto.Flow { return &proto.Flow{Memory: new(proto.NewBudget(testMemory))} }

// roomLeft finds out by taking it.
func roomLeft(flow *proto.Flow) int {
	room := 0
	for step := testMemory; step > 0; step /= 2 {
		if flow.Memory.Names.Take(step) {
			room += step
		}
	}
	flow.Memory.Names.Return(room)
	return room
}

func element(octets []byte) ber.Element {
	var p ber.Parser
	return p.First(octets)
}

func component(name string, form []byte) []byte {
	return traffic.BER(0x30, traffic.BER(0x80, []byte(name)), traffic.BER(0xa1, form))
}

func structureOf(components ...[]byte) []byte {
	return traffic.BER(0xa2, traffic.BER(0xa1, components...))
}

// harmonics describes {har: array of {mag: boolean}}.
var harmonics = structureOf(component("har",
	traffic.BER(0xa1, traffic.BERInt(0x81, 4), traffic.BER(0xa2, structureOf(component("mag", traffic.BER(0x83)))))))

func TestATypeAlsoDescribesItsParts(t *testing.T) {
	device := Open(newFlow(), record.Server)
	device.LearnType([]byte("LD/A$MX"), element(harmonics))
	for name, want := range map[string]mmstype.Kind{
		"LD/A$MX":            mmstype.Structure,
		"LD/A$MX$har":        mmstype.Array,
		"LD/A$MX$har[3]$mag": mmstype.Boolean,
	} {
		form := device.Type([]byte(name))
		if form == nil || form.Kind != want {
			t.Errorf("%s is %+v, want %v", name, form, want)
		}
	}
	for _, name := range []string{"LD/A", "LD/A$MXX", "LD/A$MX$ang"} {
		if device.Type([]byte(name)) != nil {
			t.Errorf("%s has a type", name)
		}
	}
}

func TestMembers(t *testing.T) {
	set := Open(newFlow(), record.Server).DefineDataSet([]byte("LD/Set"), 5, 4)
	want := func(names string) {
		t.Helper()
		var got []byte
		for position := range set.Len() {
			if set.Knows(position) {
				got = set.AppendMember(got, position)
			}
			got = append(got, ';')
		}
		if string(got) != names {
			t.Errorf("got %s, want %s", got, names)
		}
	}
	long := "LD/" + strings.Repeat("x", 200)
	for position, name := range []string{"LD/A", "LD2/B", long, "Version", "LD/NotKept"} {
		set.SetMember(position, []byte(name))
	}
	set.SetMember(0, []byte("LD/A"))
	want("LD/A;LD2/B;" + long + ";Version;;")
	set.SetMember(1, []byte("LD/B"))
	want(";LD/B;;;;")
}

func TestLearningTheSameAgainTakesNoRoom(t *testing.T) {
	flow := newFlow()
	device := Open(flow, record.Server)
	learn := func(members int) {
		device.LearnType([]byte("LD/A"), element(harmonics))
		device.DefineDataSet([]byte("LD/Set"), members, members).SetMember(0, []byte("LD/A"))
		device.Block([]byte("LD/LLN0$RP$urcb01")).SetDataSet([]byte("LD/Set"))
		device.Mark([]byte("LD"))
	}
	learn(2)
	room := roomLeft(flow)
	learn(3)
	learn(2)
	if roomLeft(flow) != room {
		t.Errorf("%d octets are left, after %d", roomLeft(flow), room)
	}
}

func TestPairsShareShapesButNotNames(t *testing.T) {
	first := newFlow()
	second := &proto.Flow{Memory: first.Memory}
	name := []byte("LD/A")
	Open(first, record.Server).LearnType(name, element(harmonics))
	device := Open(second, record.Server)
	if device.Type(name) != nil {
		t.Fatal("one pair knows the names of another")
	}
	device.LearnType(name, element(harmonics))
	if &device.Type(name).Parts[0] != &Find(first, record.Server).Type(name).Parts[0] {
		t.Error("the shape is kept twice")
	}
}

func TestShapesBeyondTheCommonOnesAreThePairsOwn(t *testing.T) {
	flow := newFlow()
	device := Open(flow, record.Server)
	for i := 0; !RanOutOfRoom(flow); i++ {
		name := fmt.Sprint("part", i)
		device.LearnType([]byte("LD/A"), element(structureOf(component(name, harmonics))))
		if !RanOutOfRoom(flow) && device.Type([]byte("LD/A$"+name+"$har")) == nil {
			t.Fatalf("shape %d is lost", i)
		}
	}
	if len(device.memory.shapes) == 0 || flow.Memory.Shapes.Size() > maxCommonShapes {
		t.Errorf("%d own shapes, and %d octets of common ones", len(device.memory.shapes), flow.Memory.Shapes.Size())
	}
}

func TestAllRoomComesBack(t *testing.T) {
	flow := newFlow()
	room := roomLeft(flow)
	device := Open(flow, record.Server)
	for i := 0; !RanOutOfRoom(flow); i++ {
		if i == room {
			t.Fatal("there is no limit")
		}
		name := fmt.Append(nil, "LD/Name", i)
		device.LearnType(name, element(structureOf(component(string(name), harmonics))))
		device.Block(name).SetID(name)
		if set := device.DefineDataSet(name, 8, 4); set != nil {
			set.SetMember(3, name)
			set.SetMember(7, name)
		}
	}
	flow.Pair.Forget(flow.Memory)
	if roomLeft(flow) != room || Find(flow, record.Server) != nil {
		t.Errorf("%d of %d octets are back", roomLeft(flow), room)
	}
}

func TestTheSenderOfAReport(t *testing.T) {
	const flow = 7
	device := Open(newFlow(), record.Server)
	for name, dataSet := range map[string]string{"urcb01": "One", "urcb02": "Two"} {
		block := device.Block([]byte(name))
		block.SetID([]byte("shared"))
		block.SetDataSet([]byte(dataSet))
	}
	sent := func(id string) string {
		block := device.Sender([]byte(id), flow)
		if block == nil {
			return "unknown"
		}
		return block.DataSet()
	}

	got := sent("shared") + " " + sent("urcb01")
	device.Block([]byte("urcb02")).Hold = Hold{Flow: flow, Enabled: true}
	got += " " + sent("shared")
	device.ReleaseBlocks(flow)
	got += " " + sent("shared")
	if got != "unknown One Two unknown" {
		t.Error(got)
	}
}

func checkArrays(t *testing.T, form *mmstype.Type) {
	if form.Kind == mmstype.Array && len(form.Parts) != 1 {
		t.Errorf("an array has %d element types", len(form.Parts))
	}
	for i := range form.Parts {
		checkArrays(t, &form.Parts[i])
	}
}

func FuzzLearnType(f *testing.F) {
	f.Add(harmonics)
	f.Fuzz(func(t *testing.T, description []byte) {
		flow := newFlow()
		device := Open(flow, record.Server)
		device.LearnType([]byte("A"), element(description))
		if form := device.Type([]byte("A")); form != nil {
			checkArrays(t, form)
		}
		if roomLeft(flow)+device.memory.Size() != roomLeft(newFlow()) {
			t.Error("the budget is out of step")
		}
	})
}
