package dissect_test

import (
	"fmt"
	"log"
	"os"

	"github.com/google/gopacket/pcapgo"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/reassembly"
)

// Frames go in, and records come out.
func Example() {
	file, err := os.Open("../pcaps/s7-refused.pcap")
	if err != nil {
		log.Fatal(err)
	}
	reader, err := pcapgo.NewReader(file)
	if err != nil {
		log.Fatal(err)
	}

	analyzer := dissect.New(dissect.Options{}, func(r *record.Record) {
		if r.Kind == record.Flow {
			fmt.Println(r.Report.Outcome, "by the", r.Report.ClosedBy)
			fmt.Println(r.Report.Verdict)
		}
	})
	var decoder reassembly.Decoder
	for number := uint64(1); ; number++ {
		data, info, err := reader.ReadPacketData()
		if err != nil {
			break
		}
		frame := reassembly.Frame{
			Number: number, Time: info.Timestamp.UnixNano(), Link: reassembly.LinkType(reader.LinkType()), Data: data, Length: info.Length,
		}
		var packet reassembly.Packet
		if decoder.Decode(&frame, &packet) == reassembly.Carried {
			analyzer.Add(&packet)
		}
	}
	dissect.Close(analyzer)
	// Output:
	// refused by the server
	// The server reset the connection right after the CR for TSAP 01.02 (rack 0, slot 2). Check rack and slot. If that is right, the server may have no free connection.
}
