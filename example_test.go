package tpktdump_test

import (
	"fmt"
	"log"

	"github.com/tpktdump/tpktdump"
	"github.com/tpktdump/tpktdump/dissect/record"
)

func Example() {
	options := tpktdump.Options{Filter: "health == failed"}
	err := tpktdump.ReadFile("pcaps/s7-refused.pcap", options, func(r *record.Record) error {
		if r.Kind == record.Flow {
			fmt.Println(r.Ends.Side[record.Server].IP, r.Report.Outcome, r.Report.Health)
		}
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output: 192.0.2.20 refused failed
}
