// Package remote carries the Teacher service over gRPC: [Serve] offers a
// teacher, and [Dial] connects to one.
package remote

import (
	"context"
	"errors"
	"net"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/reflection"
	"google.golang.org/grpc/status"

	"github.com/oneclock-learn/oneclock/internal/wire"
	pb "github.com/oneclock-learn/oneclock/proto/oneclock/v1"
	"github.com/oneclock-learn/oneclock/sdk/teacher"
)

// ServeOptions configure [Serve].
type ServeOptions struct{}

// Serve offers t on the listener, with gRPC health and reflection, until ctx
// ends. It closes the listener.
func Serve(ctx context.Context, listener net.Listener, t teacher.Teacher, _ ServeOptions) error {
	server := grpc.NewServer()
	pb.RegisterTeacherServer(server, service{teacher: t})
	grpc_health_v1.RegisterHealthServer(server, health.NewServer())
	reflection.Register(server)
	defer context.AfterFunc(ctx, server.Stop)()
	if err := server.Serve(listener); ctx.Err() == nil {
		return err
	}
	return nil
}

type service struct {
	pb.UnimplementedTeacherServer
	teacher teacher.Teacher
}

func (s service) Describe(ctx context.Context, _ *pb.DescribeRequest) (*pb.DescribeResponse, error) {
	d, err := s.teacher.Describe(ctx)
	return wire.EncodeDescription(d), statusOf(err)
}

func (s service) Membership(ctx context.Context, r *pb.MembershipRequest) (*pb.MembershipResponse, error) {
	results, err := s.teacher.Membership(ctx, wire.Each(r.GetWords(), wire.DecodeWord))
	return &pb.MembershipResponse{Results: wire.Each(results, wire.EncodeResult)}, statusOf(err)
}

func (s service) Equivalence(ctx context.Context, r *pb.EquivalenceRequest) (*pb.EquivalenceResponse, error) {
	j, err := s.teacher.Equivalence(ctx, wire.DecodeQuestion(r))
	return wire.EncodeJudgement(j), statusOf(err)
}

func (s service) Reset(ctx context.Context, _ *pb.ResetRequest) (*pb.ResetResponse, error) {
	return &pb.ResetResponse{}, statusOf(s.teacher.Reset(ctx))
}

func statusOf(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, errors.ErrUnsupported):
		return status.Error(codes.Unimplemented, err.Error())
	case errors.Is(err, teacher.ErrInvalidQuestion):
		return status.Error(codes.InvalidArgument, err.Error())
	}
	return status.FromContextError(err).Err()
}
