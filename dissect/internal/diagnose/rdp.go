package diagnose

import "github.com/tpktdump/tpktdump/dissect/internal/proto"

func rdpWording(proto.Facts) layer { return nil }
