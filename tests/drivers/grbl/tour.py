"""A tray's stops, worked with the calls that the controller makes, in simulated time."""

from itertools import zip_longest

from controller.planning import Choreography, Pose


def work_stops(harness, rig, stops, worked=lambda stop: None):
    """From wherever the head stands to park. `worked` is told of each Grip and Release that is confirmed."""
    steps, driver = Choreography(rig), harness.driver
    pose = Pose(harness.status.position)
    sensors = any(gripper.plug_sensor for gripper in rig.mechanics.grippers.values())

    def send(motions, wait):
        nonlocal pose
        driver.send(motions)
        pose = pose.after(motions)
        if wait:
            harness.finish(wait())

    def read_plugs(stop):
        if sensors:
            harness.finish(driver.read_plugs(stop.grippers))

    for stop, following in zip_longest(stops, stops[1:]):
        send(steps.approach(stop, pose), driver.confirm_approach)
        read_plugs(stop)
        send(steps.plunge(stop), driver.confirm)
        read_plugs(stop)
        send(steps.work(stop), driver.confirm)
        worked(stop)
        send(steps.withdraw(pose, following), driver.confirm_approach if sensors else None)
        read_plugs(stop)
    send(steps.park(pose), driver.confirm)
